// A successive-approximation register. Its clock runs only from `start` until it is done.
module sar #(
    parameter integer BITS = 12
) (
    input wire clk,
    input wire start,
    input wire above,  // whether the input is at least `code`
    output wire done,
    output reg [BITS-1:0] code
);
  reg [3:0] left;
  wire [BITS:0] slot = 1 << left;
  wire [BITS-1:0] on_trial = slot[BITS:1];
  assign done = left == 0;

  always @(posedge clk) begin
    left <= start ? BITS : left - 1;
    code <= start ? 1 << BITS - 1 : (above ? code : code & ~on_trial) | on_trial >> 1;
  end
endmodule
