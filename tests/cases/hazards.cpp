// A plain C++ model whose first argument chooses how it misbehaves without faults. Each bit of
// `trigger` makes a single run go wrong in another way.

#include <unistd.h>

#include <chrono>
#include <mutex>
#include <cstdio>
#include <string>
#include <thread>
#include <vector>

#include "steadycore.h"

int main(int, char* arguments[]) {
    const std::string habit = arguments[1];
    if (habit == "bare") return 0;
    steadycore::core core{"Core"};
    steadycore::reg<uint8_t> trigger{core, "trigger"};
    steadycore::reg<float> gain{core, habit == "twice" ? "trigger" : "gain", 0.5f};
    // A forked process has lost this thread, and would wait for it for ever.
    std::mutex lock;
    std::unique_lock<std::mutex> held(lock);
    bool has_helped = false;
    if (habit == "threads") std::thread([&] { std::lock_guard<std::mutex> mine(lock); has_helped = true; }).detach();
    std::FILE* input = std::fopen(arguments[0], "rb");
    std::setvbuf(input, nullptr, _IONBF, 0);
    std::FILE* log = habit == "log" ? std::fopen(arguments[2], "w") : nullptr;
    for (int cycle = 0; cycle < 4; ++cycle) {
        steadycore::tick();
        const int hit = trigger;
        while (hit == 1 || habit == "endless") std::fflush(stdout);
        while (hit == 2) pause();
        if (hit == 4) steadycore::output(std::vector<char>(600 << 20, 1).back());
        if (hit == 8) steadycore::alarm();
        if (hit == 16) return 3;
        if (hit == 32) gain *= 2;
        if (log) std::fprintf(log, "%d", hit);
        if (habit != "silent") steadycore::output(std::fgetc(input) * gain);
    }
    held.unlock();
    while (habit == "threads" && !(std::lock_guard<std::mutex>(lock), has_helped)) std::this_thread::yield();
    if (habit == "erratic") steadycore::output(std::chrono::steady_clock::now().time_since_epoch().count());
    if (habit == "beyond") trigger[8] = 1;
    if (habit == "fails") return std::puts("no stimulus"), 2;
}
