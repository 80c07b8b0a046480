// Uses the header's types as SystemC code uses the types that they stand in for.

#include <systemc>

#include "steadycore.h"

using namespace sc_core;
using namespace sc_dt;

enum class State : uint8_t { idle, busy };

template <class Narrow, class Signed, class Plain, class Array>
std::vector<int64> exercise(Narrow& narrow, Signed& number, Plain& plain, Array& array) {
    narrow = 30;
    narrow += 5;
    number = -3;
    number >>= 1;
    number[0] = 1;
    number.range(4, 3) = narrow.range(1, 0) - 1;
    const sc_uint<5> copy = narrow++;
    sc_int<12> assigned;
    assigned = number;
    plain = static_cast<int16_t>(narrow * number);
    plain <<= 2;
    array[1] = copy;
    array[0] = array[1];
    array[0] -= narrow;
    return {int64(copy), assigned, int64(narrow), number, --plain, int64(array[0]), narrow > copy, number.to_int()};
}

template <class Narrow, class Signed, class Array> std::vector<int64> shuffle(Narrow& narrow, Signed& number, Array& array) {
    std::vector<int64> seen;
    sc_uint<32> wide;
    sc_biguint<100> big = 1;
    narrow = "0b010110";
    number = -1000;
    for (auto& word : array) word = narrow++;
    wide = (narrow, number, array[1], true);
    seen.push_back(wide);
    wide = concat(wide.range(3, 0), narrow);
    seen.push_back(wide);
    narrow = (narrow.range(3, 0), narrow[4]);
    (array[0][0], array[1]) = narrow + array[1];
    seen.insert(seen.end(), {int64(narrow), int64(array[0]), int64(array[1])});
    big = (big, number, narrow);
    (number.range(11, 4), narrow) = big + 77;
    number /= narrow | 1;
    narrow[0] = 2;
    narrow[1] ^= ~narrow[0];
    using std::swap;
    swap(array[0], array[1]);
    seen.insert(seen.end(), {int64(narrow), number, big.to_int64(), ~narrow[0], number.xor_reduce(), number.range(7, 2).to_int()});
    narrow = sc_bv<5>("10011");
    seen.insert(seen.end(), {int64(narrow), int64(array[0]), int64(std::size(array)), number.to_string() == "-1000"});
    return seen;
}

SC_MODULE(Bench) {
    steadycore::core core{"Core"};
    // It is written once, and a process copies it whenever it changes.
    steadycore::signal<sc_uint<4>> wire{core, "wire"};
    steadycore::signal<bool> strobe{core, "strobe"};
    sc_signal<sc_uint<4>> copy;

    SC_CTOR(Bench) {
        SC_METHOD(follow);
        sensitive << wire;
        SC_METHOD(count);
        sensitive << strobe.posedge_event();
        dont_initialize();
        wire = 5;
    }
    void follow() { copy = wire.read(); }
    void count() { steadycore::output("edge"); }
};

// An argument names a file for the waveform of `number`.
int sc_main(int count, char* arguments[]) {
    Bench bench("bench");
    steadycore::reg<sc_uint<5>> narrow{bench.core, "narrow"};
    steadycore::reg<sc_int<12>> number{bench.core, "number"};
    steadycore::reg<int16_t> plain{bench.core, "plain"};
    steadycore::array<sc_uint<5>, 2> array{bench.core, "array"};
    steadycore::reg<State> state{bench.core, "state", State::busy};
    sc_uint<5> their_narrow, their_array[2];
    sc_int<12> their_number;
    int16_t their_plain;
    if (exercise(narrow, number, plain, array) != exercise(their_narrow, their_number, their_plain, their_array)) return 1;
    if (shuffle(narrow, number, array) != shuffle(their_narrow, their_number, their_array)) return 1;
    number = -3;
    sc_trace_file* waveform = count > 1 ? sc_create_vcd_trace_file(arguments[1]) : nullptr;
    if (waveform) sc_trace(waveform, number, "number");
    sc_clock clock("clock", 10, SC_NS);
    steadycore::ticker ticker("ticker", clock);
    sc_start(100, SC_NS);
    if (waveform) sc_close_vcd_trace_file(waveform);
    steadycore::output(bench.copy.read());
    steadycore::output(state);
    return state == State::busy && static_cast<int>(state) == 1 ? 0 : 2;
}
