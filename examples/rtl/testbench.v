// Writes run.vcd: two bursts of made-up samples, with a pause and a reset between them.
module testbench;
  reg clk = 0, reset_n = 0, sample_valid = 0;
  reg [7:0] sample = 0;

  averager dut (.clk(clk), .reset_n(reset_n), .sample(sample), .sample_valid(sample_valid));

  always #5 clk = !clk;

  task burst(input integer samples);
    repeat (samples) begin
      @(negedge clk) begin
        sample = sample * 8'd37 + 8'd11;
        sample_valid = 1;
      end
      @(negedge clk) sample_valid = 0;
      repeat (3) @(negedge clk);
    end
  endtask

  initial begin
    $dumpfile("run.vcd");
    $dumpvars(1, dut.clk, dut.reset_n, dut.sample, dut.sample_valid, dut.average, dut.average_valid, dut.parity_error);
    repeat (2) @(negedge clk);
    reset_n = 1;
    burst(24);
    repeat (40) @(negedge clk);
    reset_n = 0;
    @(negedge clk) reset_n = 1;
    burst(30);
    repeat (7) @(negedge clk);
    $finish;
  end
endmodule
