// Makes one run of a Verilated design for each upset, up to the cycle in which its outcome is known.
// verilog.py writes ports.h and the input.

#include <cstdint>
#include <iostream>
#include <string>
#include <vector>

#include "Vdesign.h"
#include "ports.h"
#include "verilated_syms.h"

using Words = std::vector<uint64_t>;

// The inputs, and the bits of the outputs and of the alarms that count.
struct Cycle {
  Words inputs, outputs, alarms;
};

struct Upset {
  long cycle = -1;
  std::string scope, variable;
  // The word is -1 unless the variable is a memory.
  int word = -1, bit = 0;
};

void flip(VerilatedContext& context, const Upset& upset) {
  const VerilatedScope* scope = context.scopeFind(upset.scope.c_str());
  VerilatedVar* variable = scope ? scope->varFind(upset.variable.c_str()) : nullptr;
  if (!variable) {
    std::cerr << "Verilator has no " << upset.variable << " in " << upset.scope << "\n";
    std::exit(1);
  }
  void* data = variable->datap();
  if (upset.word >= 0) data = variable->datapAdjustIndex(data, 1, upset.word);
  static_cast<uint8_t*>(data)[upset.bit / 8] ^= 1 << upset.bit % 8;
}

// A run without an upset records the right outputs.
const char* run(const std::vector<Cycle>& cycles, const Upset& upset, long delay, std::vector<Words>& right) {
  VerilatedContext context;
  Vdesign top(&context);
  Words outputs(OUTPUT_COUNT);
  long deadline = -1;
  for (long now = 0; now < long(cycles.size()); now++) {
    const Cycle& cycle = cycles[now];
    set_inputs(top, cycle.inputs.data());
    top.eval();
    if (now == upset.cycle) flip(context, upset);
    if (now == upset.cycle || now == 0) {
      // A real reset acts as long as it lasts, but a simulated one only when it begins.
      release_reset(top);
      top.eval();
      set_inputs(top, cycle.inputs.data());
      top.eval();
    }
    get_outputs(top, outputs.data());
    if (upset.cycle < 0) right.push_back(outputs);
    for (int port = 0; port < OUTPUT_COUNT; port++) {
      uint64_t wrong = outputs[port] ^ right[now][port];
      if (wrong & outputs[port] & cycle.alarms[port]) return "detected";
      if (wrong & (cycle.outputs[port] | cycle.alarms[port]) && deadline < 0) deadline = now + delay;
    }
    if (now == deadline) break;
    top.CLOCK = 1;
    top.eval();
  }
  return deadline < 0 ? "masked" : "corrupt";
}

int main() {
  long cycle_count, delay;
  std::cin >> cycle_count >> delay;
  std::vector<Cycle> cycles(cycle_count, {Words(INPUT_COUNT), Words(OUTPUT_COUNT), Words(OUTPUT_COUNT)});
  for (Cycle& cycle : cycles)
    for (Words* words : {&cycle.inputs, &cycle.outputs, &cycle.alarms})
      for (uint64_t& word : *words) std::cin >> word;
  std::vector<Words> right;
  run(cycles, Upset{}, delay, right);
  for (Upset upset; std::cin >> upset.cycle >> upset.scope >> upset.variable >> upset.word >> upset.bit;)
    std::cout << run(cycles, upset, delay, right) << "\n";
}
