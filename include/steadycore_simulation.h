// The monitors, the upsets and the exchange with Steadycore. A model does not use this part directly.

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <fstream>
#include <functional>
#include <map>
#include <string>
#include <vector>

#if defined(__unix__) || defined(__APPLE__)
#define STEADYCORE_POSIX
#include <cerrno>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

namespace steadycore {
namespace detail {

using u64 = std::uint64_t;
constexpr u64 low_bits(unsigned count) { return ~u64{0} >> (64 - count); }

struct upset { std::size_t run, location, word; u64 cycle, mask; };
struct core_record { std::string name; u64 busy_cycles = 0; bool is_busy = false; };

// One register or array, with its monitors.
struct location {
    std::string name;
    std::size_t index = 0, core = 0;
    unsigned width = 0;
    std::vector<u64> words;
    std::function<void(u64)> flip_signal;
    bool is_alive = false;
    u64 active_cycles = 0, last_active = ~u64{0};
    // The cycle of each word's last access. A word gets one for each bit once a part is accessed.
    std::vector<u64> last_access;
    std::map<std::size_t, std::vector<u64>> last_bit_access;
    // The cycles whose next access was a read, for whole words and for each bit of a word.
    u64 exposed = 0;
    std::vector<u64> exposed_bits;
    // The upsets that have been neither read nor overwritten.
    std::vector<upset> unread;
};

// Reads the plan that Steadycore has written, and appends a line to the results for each event.
class simulation {
public:
    std::deque<core_record> cores;
    std::deque<location> locations;
    std::map<std::pair<std::size_t, std::string>, location*> by_name;
    // A process wakes when one of these signals changes, so they count as read in every cycle.
    std::vector<location*> heard;
    u64 now = 0, output_hash = 14695981039346656037u, output_bytes = 0;

    // It is never destroyed, so that registers in static objects can outlive the end of main.
    static simulation& get() {
        static simulation* only = new simulation;
        return *only;
    }

    void access(location& place, std::size_t word, u64 mask, bool is_read) {
        if (mode == measuring) {
            cores[place.core].is_busy = true;
            place.active_cycles += place.last_active != now;
            place.last_active = now;
        }
        expose(place, word, mask, is_read);
    }

    // Records an access that is no activity of the core.
    void expose(location& place, std::size_t word, u64 mask, bool is_read) {
        if (mode == measuring) measure(place, word, mask, is_read);
        else if (!place.unread.empty()) settle(place, word, mask, is_read);
    }

    void tick() {
        for (core_record& core : cores) {
            core.busy_cycles += core.is_busy;
            core.is_busy = false;
        }
        if (++now > last_cycle) abandon("hung");
        while (mode == forking && next_run < runs.size() && runs[next_run][0].cycle <= now) {
            const std::vector<upset>& run = runs[next_run++];
            // A single upset needs a process only if it is read, so it waits for its next access.
            if (run.size() == 1 && run[0].mask != 0) {
                if (run[0].location < locations.size()) locations[run[0].location].unread.push_back(run[0]);
            } else if (split(run[0].run)) {
                due.assign(run.rbegin(), run.rend());
            }
        }
        for (; !due.empty() && due.back().cycle <= now; due.pop_back()) {
            if (flip(due.back())) locations[due.back().location].unread.push_back(due.back());
        }
        for (location* place : heard) expose(*place, 0, low_bits(place->width), true);
    }

    bool is_in_campaign() const { return mode != alone; }

    [[noreturn]] void abandon(const std::string& why) {
        tell(why);
        std::_Exit(1);
    }

    [[noreturn]] void leave_range(const location& place, u64 index) {
        const std::string what = "\"" + place.name + "\" at " + std::to_string(static_cast<std::int64_t>(index));
        if (mode != alone) abandon("indexed\t" + what + " after " + std::to_string(now) + " cycles");
        std::fprintf(stderr, "steadycore: the model indexes %s, which is out of range\n", what.c_str());
        std::abort();
    }

private:
    enum { alone, measuring, forking, injecting } mode = alone;
    std::FILE* results = nullptr;
    u64 last_cycle = ~u64{0}, processor_ms = 0, wall_ms = 0;
    std::vector<std::vector<upset>> runs;
    std::size_t next_run = 0;
    // The upsets that are still to come in this run, with the earliest at the end.
    std::vector<upset> due;

    simulation() {
        const char *plan_path = std::getenv("STEADYCORE_PLAN"), *results_path = std::getenv("STEADYCORE_RESULTS");
        if (!plan_path || !results_path || !(results = std::fopen(results_path, "a"))) return;
        tell("protocol 1");
        std::ifstream plan(plan_path);
        std::string task;
        u64 memory_bytes = 0;
        plan >> task >> memory_bytes >> processor_ms >> wall_ms >> last_cycle;
        for (upset next{}; plan >> next.run >> next.cycle >> next.location >> next.word >> next.mask;) {
            if (runs.empty() || runs.back()[0].run != next.run) runs.emplace_back();
            runs.back().push_back(next);
        }
        mode = task == "measure" ? measuring : task == "fork" ? forking : injecting;
        limit_memory(memory_bytes);
        if (mode == injecting && !runs.empty()) {
            due.assign(runs[0].rbegin(), runs[0].rend());
            limit_time();
        }
        std::atexit([] { get().finish(); });
    }

    void tell(const std::string& line) {
        std::fprintf(results, "%s\n", line.c_str());
        std::fflush(results);
    }

    void finish() {
        using std::to_string;
        if (mode == measuring) {
            for (const core_record& core : cores) tell("core " + to_string(core.busy_cycles) + "\t" + core.name);
            for (const location& place : locations) {
                std::string line = "register " + to_string(place.core) + " " + to_string(place.words.size());
                line += " " + to_string(place.active_cycles);
                for (u64 exposed : place.exposed_bits) line += " " + to_string(place.exposed + exposed);
                tell(line + "\t" + place.name);
            }
        }
        tell("end " + to_string(now) + " " + to_string(output_bytes) + " " + to_string(output_hash));
    }

    void measure(location& place, std::size_t word, u64 mask, bool is_read) {
        auto bits = place.last_bit_access.find(word);
        if (bits == place.last_bit_access.end()) {
            if (mask == low_bits(place.width)) {
                if (is_read) place.exposed += now - place.last_access[word];
                place.last_access[word] = now;
                return;
            }
            bits = place.last_bit_access.try_emplace(word, place.width, place.last_access[word]).first;
        }
        for (unsigned bit = 0; bit < place.width; ++bit) {
            if (!(mask >> bit & 1)) continue;
            if (is_read) place.exposed_bits[bit] += now - bits->second[bit];
            bits->second[bit] = now;
        }
    }

    bool flip(const upset& hit) {
        if (hit.location >= locations.size() || hit.word >= locations[hit.location].words.size()) return false;
        location& place = locations[hit.location];
        if (place.flip_signal) place.flip_signal(hit.mask);
        else place.words[hit.word] ^= hit.mask;
        return true;
    }

    void settle(location& place, std::size_t word, u64 mask, bool is_read) {
        for (std::size_t index = place.unread.size(); index-- > 0;) {
            upset hit = place.unread[index];
            if (hit.word != word || !(hit.mask & mask)) continue;
            if (!is_read && (place.unread[index].mask &= ~mask) != 0) continue;
            place.unread[index] = place.unread.back();
            place.unread.pop_back();
            const bool was_deferred = mode == forking;
            if (!is_read || (was_deferred && !split(hit.run))) continue;
            tell("read " + std::to_string(place.index));
            if (was_deferred) {
                flip(hit);
                return;
            }
        }
    }

#ifdef STEADYCORE_POSIX
    void limit_memory(u64 bytes) {
        const rlimit memory{static_cast<rlim_t>(bytes), static_cast<rlim_t>(bytes)}, no_dumps{0, 0};
        setrlimit(RLIMIT_AS, &memory);
        setrlimit(RLIMIT_CORE, &no_dumps);
    }

    void limit_time() {
        for (auto [timer, ms] : {std::pair{ITIMER_PROF, processor_ms}, std::pair{ITIMER_REAL, wall_ms}}) {
            const itimerval limit{{0, 0}, {static_cast<time_t>(ms / 1000), static_cast<suseconds_t>(ms % 1000 * 1000)}};
            setitimer(timer, &limit, nullptr);
        }
    }

    // Forks a process for a run and returns true in it. The parent waits for its end.
    bool split(std::size_t run) {
        tell("run " + std::to_string(run));
        std::fflush(nullptr);
        // A child shares the open files, so it must not write to them or move them on for good.
        std::vector<std::pair<int, off_t>> files;
        for (int file = 3, closed = 0; closed < 8; ++file) {
            struct stat status {};
            closed = fstat(file, &status) == 0 ? 0 : closed + 1;
            if (S_ISREG(status.st_mode) && file != fileno(results)) files.emplace_back(file, lseek(file, 0, SEEK_CUR));
        }
        const pid_t child = fork();
        if (child < 0) abandon("cannot-fork");
        if (child == 0) {
            for (auto [file, position] : files) {
                if ((fcntl(file, F_GETFL) & O_ACCMODE) != O_RDONLY) dup2(open("/dev/null", O_RDWR), file);
            }
            for (location& place : locations) {
                if (!place.unread.empty()) place.unread.clear();
            }
            mode = injecting;
            limit_time();
            return true;
        }
        int status = 0;
        while (waitpid(child, &status, 0) < 0 && errno == EINTR) {}
        for (auto [file, position] : files) lseek(file, position, SEEK_SET);
        if (WIFEXITED(status)) tell("exit " + std::to_string(WEXITSTATUS(status)));
        else tell("signal " + std::to_string(WTERMSIG(status)));
        return false;
    }
#else
    void limit_memory(u64) {}
    void limit_time() {}
    bool split(std::size_t) { abandon("cannot-fork"); }
#endif
};

}  // namespace detail
}  // namespace steadycore
