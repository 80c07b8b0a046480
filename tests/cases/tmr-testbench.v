module tb;
  reg clk = 0, rst = 1, en = 0;
  integer cycle = 0;

  tmr dut (.clk(clk), .rst(rst), .en(en));

  always #5 clk = !clk;
  initial $dumpvars;
  always @(posedge clk) begin
    cycle <= cycle + 1;
    rst <= cycle < 1;
    en <= cycle % 3 != 0;
    if (cycle == 60) $finish;
  end
endmodule
