// A sender passes made-up samples to a receiver, which checks their parity and sums the last eight.
//
//   steadycore header -o steadycore.h
//   g++ -std=c++17 -O2 -I. sensor.cpp -lsystemc -o sensor
//   steadycore inject --exec ./sensor -o sensor.ron

#include <systemc>

#include <bitset>
#include <iostream>

#include "steadycore.h"

using namespace sc_core;
using namespace sc_dt;

constexpr int SAMPLES = 200;
constexpr int CYCLES_PER_SAMPLE = 4;
constexpr int WINDOW = 8;

bool parity_of(int sample) { return std::bitset<16>(sample).count() % 2; }

SC_MODULE(Sender) {
    sc_in<bool> clock;

    steadycore::core core{"Sender"};
    steadycore::reg<uint32_t> noise{core, "noise", 1};
    steadycore::reg<sc_uint<8>> phase{core, "phase"};
    steadycore::signal<sc_int<16>> sample{core, "sample"};
    steadycore::signal<bool> parity{core, "parity"};
    steadycore::signal<bool> valid{core, "valid"};

    SC_CTOR(Sender) {
        SC_METHOD(step);
        sensitive << clock.pos();
        dont_initialize();
    }

    void step() {
        const bool is_due = ++phase % CYCLES_PER_SAMPLE == 0;
        valid = is_due;
        if (is_due) {
            noise = noise * 1664525u + 1013904223u;
            const sc_int<16> next = noise >> 16;
            sample = next;
            parity = parity_of(next);
        }
    }
};

SC_MODULE(Receiver) {
    sc_in<bool> clock, parity, valid;
    sc_in<sc_int<16>> sample;

    steadycore::core core{"Receiver"};
    steadycore::array<sc_int<16>, WINDOW> window{core, "window"};
    steadycore::reg<uint8_t> slot{core, "slot"};
    steadycore::reg<int32_t> sum{core, "sum"};
    // Holds the sign of each sample in the window. Only the first two are ever read.
    steadycore::reg<sc_uint<WINDOW>> signs{core, "signs"};
    steadycore::reg<uint16_t> received{core, "received"};

    SC_CTOR(Receiver) {
        SC_THREAD(run);
        sensitive << clock.pos();
        dont_initialize();
    }

    void take(sc_int<16> next) {
        if (parity_of(next) != parity.read()) steadycore::alarm();
        sum = static_cast<int32_t>(sum + next - window[slot]);
        window[slot] = next;
        signs[slot] = next < 0;
        slot = (slot + 1) % WINDOW;
        if (slot == 0) {
            steadycore::output(sum);
            steadycore::output(signs.range(1, 0));
        }
    }

    void run() {
        for (;; wait()) {
            if (!valid.read()) continue;
            take(sample.read());
            if (++received == SAMPLES) break;
        }
        std::cout << "The last sum is " << sum << ".\n";
        sc_stop();
    }
};

int sc_main(int, char*[]) {
    sc_clock clock("clock", 10, SC_NS);
    steadycore::ticker ticker("ticker", clock);
    Sender sender("sender");
    Receiver receiver("receiver");
    sender.clock(clock);
    receiver.clock(clock);
    receiver.sample(sender.sample);
    receiver.parity(sender.parity);
    receiver.valid(sender.valid);
    sc_start();
    return 0;
}
