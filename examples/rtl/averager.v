// A moving average of four samples, plain and with triple modular redundancy (TMR).

// Each sample takes three cycles. The stored samples have a parity bit, and the other registers are bare.
module averager (
  input clk,
  input reset_n,
  input [7:0] sample,
  input sample_valid,
  output reg [7:0] average,
  output reg average_valid,
  output reg parity_error
);
  localparam WAIT = 2'd0, ADD = 2'd1, SEND = 2'd2;

  reg [1:0] state;
  reg [7:0] newest;
  reg [8:0] window [0:3];
  reg [1:0] position;
  reg is_full;
  reg [9:0] sum;

  wire [8:0] oldest = is_full ? window[position] : 9'd0;

  always @(posedge clk) begin
    if (state == WAIT && sample_valid) newest <= sample;
    if (state == ADD) window[position] <= {^newest, newest};
    if (state == SEND) average <= sum[9:2];
  end

  always @(posedge clk or negedge reset_n)
    if (!reset_n) begin
      state <= WAIT;
      position <= 0;
      is_full <= 0;
      sum <= 0;
      average_valid <= 0;
      parity_error <= 0;
    end else begin
      average_valid <= state == SEND;
      parity_error <= state == ADD && ^oldest;
      case (state)
        WAIT: if (sample_valid) state <= ADD;
        ADD: begin
          sum <= sum + newest - oldest[7:0];
          position <= position + 1;
          if (position == 3) is_full <= 1;
          state <= SEND;
        end
        default: state <= WAIT;
      endcase
    end
endmodule

// Three copies vote on each output. A copy is not mended, so an upset may stay in it until the next reset.
module averager_tmr (
  input clk,
  input reset_n,
  input [7:0] sample,
  input sample_valid,
  output [7:0] average,
  output average_valid,
  output parity_error
);
  wire [9:0] a, b, c;

  averager first (clk, reset_n, sample, sample_valid, a[7:0], a[8], a[9]);
  averager second (clk, reset_n, sample, sample_valid, b[7:0], b[8], b[9]);
  averager third (clk, reset_n, sample, sample_valid, c[7:0], c[8], c[9]);

  assign {parity_error, average_valid, average} = a & b | b & c | a & c;
endmodule
