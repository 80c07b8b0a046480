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

#include <string_view>
#include <type_traits>

#include "steadycore_simulation.h"

#include "steadycore_words.h"

namespace steadycore {
namespace detail {

inline std::string one_line(std::string name) {
    std::replace_if(name.begin(), name.end(), [](char letter) { return letter == '\n' || letter == '\r'; }, ' ');
    return name;
}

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
        : entry(owner, name, detail::traits<T>::width, 1, detail::traits<T>::to_bits(initial)), word(entry::place, 0) {}
    using word::operator=;
    reg& operator=(const reg& other) { return this->write(other), *this; }
};

// Words that upsets can hit, which are reported as one register. An index out of range is a crash.
template <class T, std::size_t N> class array : private detail::entry {
    using word = detail::word<T>;
    static_assert(N > 0, "an array needs at least one word");

public:
    array(const core& owner, const std::string& name, T initial = T())
        : entry(owner, name, detail::traits<T>::width, N, detail::traits<T>::to_bits(initial)) {
        for (std::size_t index = 0; index < N; ++index) words.emplace_back(place, index);
    }
    word& operator[](std::size_t index) const {
        if (index >= N) detail::simulation::get().leave_range(place, index);
        return words[index];
    }
    auto begin() const { return words.begin(); }
    auto end() const { return words.end(); }
    static constexpr std::size_t size() { return N; }

private:
    mutable std::deque<word> words;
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
    using kind = detail::traits<T>;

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
