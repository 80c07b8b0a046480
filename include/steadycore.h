// Registers, arrays and signals that Steadycore can measure and upset, for C++17 and SystemC.
// Licensed under MIT OR Apache-2.0. In a SystemC model, include <systemc> before this file.
//
//   steadycore::core cpu{"CPU"};
//   steadycore::reg<uint32_t> total{cpu, "total"};       // stands in for uint32_t total;
//   steadycore::array<sc_int<12>, 8> taps{cpu, "taps"};  // stands in for sc_int<12> taps[8];
//   steadycore::signal<bool> ready{cpu, "ready"};        // stands in for sc_signal<bool> ready;
//   steadycore::ticker ticker{"ticker", clock};          // or call steadycore::tick() in each cycle
//   steadycore::output(total);                           // says what the run's result is
//   steadycore::alarm();                                 // says that the model noticed an error
//
// The model runs as usual on its own, and takes upsets under `steadycore inject --exec ./model`.
// It must use these types on one thread, and must do the same in every run.

#ifndef STEADYCORE_H
#define STEADYCORE_H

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
#include <string_view>
#include <type_traits>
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

    [[noreturn]] void abandon(const char* why) {
        if (mode == alone) {
            std::fprintf(stderr, "steadycore: the model has %s\n", why);
            std::abort();
        }
        tell(why);
        std::_Exit(1);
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

inline std::string one_line(std::string name) {
    std::replace_if(name.begin(), name.end(), [](char letter) { return letter == '\n' || letter == '\r'; }, ' ');
    return name;
}

// Says how a type is kept in bits. `number` is the type that arithmetic on it uses.
template <class T, class Self = T> struct traits {
    static_assert((std::is_arithmetic_v<T> || std::is_enum_v<T>) && sizeof(T) <= 8,
                  "a register holds a number or an enum of up to 64 bits, an sc_int or an sc_uint");
    using number = T;
    static constexpr unsigned width = std::is_same_v<T, bool> ? 1 : 8 * sizeof(T);
    using raw = std::conditional_t<sizeof(T) == 4, std::uint32_t, u64>;
    static u64 to_bits(T value) {
        if constexpr (std::is_floating_point_v<T>) {
            raw bits;
            std::memcpy(&bits, &value, sizeof bits);
            return bits;
        } else {
            return static_cast<u64>(value) & low_bits(width);
        }
    }
    static T from_bits(u64 bits) {
        if constexpr (std::is_floating_point_v<T>) {
            const raw narrow = static_cast<raw>(bits);
            T value;
            std::memcpy(&value, &narrow, sizeof value);
            return value;
        } else {
            return static_cast<T>(bits);
        }
    }
};

#ifdef SC_VERSION_MAJOR
// SystemC's integers can be built from, and assigned, anything that derives from sc_generic_base.
template <class Number, int W, class Self> struct systemc_traits : sc_dt::sc_generic_base<Self> {
    using number = Number;
    static constexpr unsigned width = W;
    static u64 to_bits(Number value) { return static_cast<u64>(value) & low_bits(W); }
    static Number from_bits(u64 bits) { return static_cast<Number>(bits << (64 - W)) >> (64 - W); }
    int length() const { return W; }
    sc_dt::uint64 to_uint64() const { return static_cast<sc_dt::uint64>(value()); }
    sc_dt::int64 to_int64() const { return static_cast<sc_dt::int64>(value()); }
    unsigned to_uint() const { return static_cast<unsigned>(value()); }
    int to_int() const { return static_cast<int>(value()); }
    void to_sc_unsigned(sc_dt::sc_unsigned& target) const { target = value(); }
    void to_sc_signed(sc_dt::sc_signed& target) const { target = value(); }

private:
    Number value() const { return static_cast<const Self&>(*this).operator Number(); }
};
template <int W, class Self> struct traits<sc_dt::sc_int<W>, Self> : systemc_traits<sc_dt::int64, W, Self> {};
template <int W, class Self> struct traits<sc_dt::sc_uint<W>, Self> : systemc_traits<sc_dt::uint64, W, Self> {};
#endif

// Some bits of a word. Only they count as read or overwritten.
class bits_of_word {
public:
    bits_of_word(location& in, std::size_t at, u64 high, u64 low) : place(in), word(at), shift(static_cast<unsigned>(low)) {
        if (low > high || high >= in.width) simulation::get().abandon("indexed out of range");
        mask = low_bits(static_cast<unsigned>(high - low) + 1) << low;
    }
    bits_of_word(const bits_of_word&) = default;
    operator u64() const {
        simulation::get().access(place, word, mask, true);
        return (place.words[word] & mask) >> shift;
    }
    bits_of_word& operator=(u64 bits) {
        simulation::get().access(place, word, mask, false);
        place.words[word] = (place.words[word] & ~mask) | (bits << shift & mask);
        return *this;
    }
    bits_of_word& operator=(const bits_of_word& other) { return *this = static_cast<u64>(other); }

private:
    location& place;
    std::size_t word;
    unsigned shift;
    u64 mask;
};

// A word of a register or an array, with the operators of a number.
template <class T> class word : public traits<T, word<T>> {
    using kind = traits<T, word<T>>;
    using number = typename kind::number;

public:
    word(location& in, std::size_t at) : place(in), index(at) {}
    word(const word&) = default;
    operator number() const { return kind::from_bits(whole()); }
    T read() const { return T(operator number()); }
    void write(number value) { whole() = kind::to_bits(value); }
    word& operator=(number value) { return write(value), *this; }
    word& operator=(const word& other) { return *this = other.operator number(); }
#define STEADYCORE_COMPOUND(op) \
    template <class U> word& operator op##=(const U & other) { return *this = static_cast<number>(operator number() op other); }
    STEADYCORE_COMPOUND(+) STEADYCORE_COMPOUND(-) STEADYCORE_COMPOUND(*) STEADYCORE_COMPOUND(/) STEADYCORE_COMPOUND(%)
    STEADYCORE_COMPOUND(&) STEADYCORE_COMPOUND(|) STEADYCORE_COMPOUND(^) STEADYCORE_COMPOUND(<<) STEADYCORE_COMPOUND(>>)
#undef STEADYCORE_COMPOUND
    word& operator++() { return *this += 1; }
    word& operator--() { return *this -= 1; }
    T operator++(int) { const T old = read(); return ++*this, old; }
    T operator--(int) { const T old = read(); return --*this, old; }
    bits_of_word range(u64 high, u64 low) const { return {place, index, high, low}; }
    bits_of_word operator()(u64 high, u64 low) const { return range(high, low); }
    bits_of_word bit(u64 position) const { return range(position, position); }
    bits_of_word operator[](u64 position) const { return bit(position); }

private:
    bits_of_word whole() const { return range(kind::width - 1, 0); }
    location& place;
    std::size_t index;
};

template <class T> std::true_type is_word_pointer(const word<T>*);
std::false_type is_word_pointer(...);
template <class T> constexpr bool is_word = decltype(is_word_pointer(std::declval<T*>()))::value;

}  // namespace detail

// A processing core. It is busy in each cycle in which one of its registers is accessed.
class core {
public:
    explicit core(const std::string& name) {
        auto& cores = detail::simulation::get().cores;
        while (index < cores.size() && cores[index].name != detail::one_line(name)) ++index;
        if (index == cores.size()) cores.push_back({detail::one_line(name)});
    }
    std::size_t index = 0;
};

namespace detail {

// Enters a register into the database of locations. One that is made again, as a local variable
// is, takes the place of its predecessor.
struct entry {
    location& place;
    entry(const core& owner, const std::string& name, unsigned width, std::size_t words, u64 initial)
        : place(find(owner.index, one_line(name), width, words)) {
        place.is_alive = true;
        for (std::size_t word = 0; word < words; ++word) simulation::get().expose(place, word, low_bits(width), false);
        place.words.assign(words, initial);
    }
    entry(const entry&) = delete;
    ~entry() { place.is_alive = false; }

    static location& find(std::size_t core, const std::string& name, unsigned width, std::size_t words) {
        simulation& all = simulation::get();
        location*& known = all.by_name[{core, name}];
        if (known && !known->is_alive && known->width == width && known->words.size() == words) return *known;
        known = &all.locations.emplace_back();
        known->name = name;
        known->index = all.locations.size() - 1;
        known->core = core;
        known->width = width;
        known->last_access.resize(words);
        known->exposed_bits.resize(width);
        return *known;
    }
};

}  // namespace detail

// A register that upsets can hit.
template <class T> class reg : private detail::entry, public detail::word<T> {
    using word = detail::word<T>;

public:
    reg(const core& owner, const std::string& name, T initial = T())
        : entry(owner, name, word::width, 1, word::to_bits(initial)), word(entry::place, 0) {}
    using word::operator=;
    reg& operator=(const reg& other) { return word::operator=(other), *this; }
};

// Words that upsets can hit, which are reported as one register. An index out of range is a crash.
template <class T, std::size_t N> class array : private detail::entry {
    using word = detail::word<T>;
    static_assert(N > 0, "an array needs at least one word");

public:
    array(const core& owner, const std::string& name, T initial = T())
        : entry(owner, name, word::width, N, word::to_bits(initial)) {}
    word operator[](std::size_t index) const {
        if (index >= N) detail::simulation::get().abandon("indexed out of range");
        return {place, index};
    }
    static constexpr std::size_t size() { return N; }
};

// Ends a cycle. Upsets happen here.
inline void tick() { detail::simulation::get().tick(); }

// Adds to the run's result. A run whose result differs from that without faults is corrupt.
inline void output(const void* bytes, std::size_t count) {
    detail::simulation& all = detail::simulation::get();
    for (unsigned char byte : std::string_view(static_cast<const char*>(bytes), count)) {
        all.output_hash = (all.output_hash ^ byte) * 1099511628211u;
    }
    all.output_bytes += count;
}
template <class T> void output(const T& value) {
    if constexpr (std::is_convertible_v<const T&, std::string_view>) {
        output(std::string_view(value).data(), std::string_view(value).size());
    } else if constexpr (std::is_enum_v<T>) {
        output(detail::traits<T>::to_bits(value));
    } else if constexpr (detail::is_word<T>) {
        output(value.read());
    } else {
        // The plus turns an sc_int or a range of bits into a number.
        const detail::u64 bits = detail::traits<decltype(+value)>::to_bits(+value);
        output(&bits, sizeof bits);
    }
}

// Ends a run of a campaign as "detected". Outside a campaign it does nothing.
inline void alarm() {
    if (detail::simulation::get().is_in_campaign()) detail::simulation::get().abandon("alarm");
}

#ifdef SC_VERSION_MAJOR
// Calls tick() just before each cycle of a clock. A model has one ticker.
class ticker : public sc_core::sc_module {
public:
    using SC_CURRENT_USER_MODULE = ticker;
    ticker(sc_core::sc_module_name name, const sc_core::sc_clock& clock)
        : sc_module(name), period(clock.period()), start(clock.start_time()) {
        SC_METHOD(wake);
    }

private:
    sc_core::sc_time period, start;
    bool has_started = false;
    void wake() {
        if (has_started) tick();
        next_trigger(has_started ? period : start + period - sc_core::sc_get_time_resolution());
        has_started = true;
    }
};

// A signal that upsets can hit. Ports bind to it as to any other.
template <class T> class signal : private detail::entry, public sc_core::sc_signal<T> {
    using base = sc_core::sc_signal<T>;
    using kind = detail::word<T>;

public:
    signal(const core& owner, const std::string& name, T initial = T())
        : entry(owner, name, kind::width, 1, 0), base(sc_core::sc_gen_unique_name("signal")) {
        this->m_cur_val = this->m_new_val = initial;
        place.flip_signal = [this](detail::u64 mask) { flip(mask); };
    }
    ~signal() override { place.flip_signal = nullptr; }
    const T& read() const override { return access(true), base::read(); }
    void write(const T& value) override {
        base::write(value);
        is_written = true;
        this->request_update();
    }
    signal& operator=(const T& value) { return write(value), *this; }
    signal& operator=(const signal& other) { return *this = other.read(); }
    const sc_core::sc_event& default_event() const override { return hear(base::default_event()); }
    const sc_core::sc_event& value_changed_event() const override { return hear(base::value_changed_event()); }
    // Only a signal of bool has these two to override.
    const sc_core::sc_event& posedge_event() const { return hear(base::posedge_event()); }
    const sc_core::sc_event& negedge_event() const { return hear(base::negedge_event()); }

protected:
    // Readers see the old value until the update, so only then is an upset overwritten.
    void update() override {
        if (is_written) access(false);
        is_written = false;
        base::update();
    }

private:
    bool is_written = false;
    mutable bool is_heard = false;
    void access(bool is_read) const { detail::simulation::get().access(place, 0, detail::low_bits(kind::width), is_read); }
    const sc_core::sc_event& hear(const sc_core::sc_event& event) const {
        if (!is_heard) detail::simulation::get().heard.push_back(&place);
        is_heard = true;
        return event;
    }
    void flip(detail::u64 mask) {
        const auto flipped = [mask](const T& value) { return T(kind::from_bits(kind::to_bits(value) ^ mask)); };
        if (!is_written) this->m_new_val = flipped(this->m_new_val);
        // An update wakes the processes that wait for a change.
        if (is_heard) this->request_update();
        else this->m_cur_val = flipped(this->m_cur_val);
    }
};
#endif

}  // namespace steadycore

#endif
