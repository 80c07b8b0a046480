// The words and bits of a register, with the operators of the types that they stand in for.

#include <optional>
#include <type_traits>

namespace steadycore {
namespace detail {

struct no_methods {};

// Says how a type is kept in bits. `number` is the type that arithmetic on it uses.
template <class T> struct traits {
    static_assert((std::is_arithmetic_v<T> || std::is_enum_v<T>) && sizeof(T) <= 8,
                  "a register holds a number or an enum of up to 64 bits, an sc_int or an sc_uint");
    using number = T;
    template <class Self> using methods = no_methods;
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
// The methods of SystemC's integers. These two bases let SystemC assign and concatenate a value.
template <class Self, class Integer> class systemc_methods : public sc_dt::sc_value_base, public sc_dt::sc_generic_base<Self> {
public:
#define STEADYCORE_FORWARD(method) \
    template <class... Arguments> auto method(Arguments... arguments) const { return copy().method(arguments...); }
    STEADYCORE_FORWARD(to_int) STEADYCORE_FORWARD(to_uint) STEADYCORE_FORWARD(to_long) STEADYCORE_FORWARD(to_ulong)
    STEADYCORE_FORWARD(to_int64) STEADYCORE_FORWARD(to_uint64) STEADYCORE_FORWARD(to_double) STEADYCORE_FORWARD(to_string)
    STEADYCORE_FORWARD(and_reduce) STEADYCORE_FORWARD(or_reduce) STEADYCORE_FORWARD(xor_reduce)
    STEADYCORE_FORWARD(nand_reduce) STEADYCORE_FORWARD(nor_reduce) STEADYCORE_FORWARD(xnor_reduce)
#undef STEADYCORE_FORWARD
    void to_sc_unsigned(sc_dt::sc_unsigned& target) const { target = copy(); }
    void to_sc_signed(sc_dt::sc_signed& target) const { target = copy(); }
    friend std::ostream& operator<<(std::ostream& stream, const Self& self) {
        return stream << static_cast<const systemc_methods&>(self).copy();
    }

private:
    const Self& self() const { return static_cast<const Self&>(*this); }
    Integer blank() const { return Integer(self().length()); }
    Integer copy() const { return Integer(+self(), self().length()); }
    template <class Source> void take(const Source& source, int low) {
        Integer part = blank();
        part.concat_set(source, low);
        static_cast<Self&>(*this) = part.value();
    }
    bool concat_get_ctrl(sc_dt::sc_digit* target, int low) const override { return blank().concat_get_ctrl(target, low); }
    bool concat_get_data(sc_dt::sc_digit* target, int low) const override { return copy().concat_get_data(target, low); }
    sc_dt::uint64 concat_get_uint64() const override { return copy().concat_get_uint64(); }
    int concat_length(bool* has_unknowns) const override { return blank().concat_length(has_unknowns); }
    void concat_set(sc_dt::int64 source, int low) override { take(source, low); }
    void concat_set(sc_dt::uint64 source, int low) override { take(source, low); }
    void concat_set(const sc_dt::sc_signed& source, int low) override { take(source, low); }
    void concat_set(const sc_dt::sc_unsigned& source, int low) override { take(source, low); }
};
template <class Self> using methods_of_bits = systemc_methods<Self, sc_dt::sc_uint_base>;

template <class Integer, class Number, int W> struct systemc_traits {
    using number = Number;
    template <class Self> using methods = systemc_methods<Self, Integer>;
    static constexpr unsigned width = W;
    static u64 to_bits(Number value) { return static_cast<u64>(value) & low_bits(W); }
    static Number from_bits(u64 bits) { return static_cast<Number>(bits << (64 - W)) >> (64 - W); }
};
template <int W> struct traits<sc_dt::sc_int<W>> : systemc_traits<sc_dt::sc_int_base, sc_dt::int64, W> {};
template <int W> struct traits<sc_dt::sc_uint<W>> : systemc_traits<sc_dt::sc_uint_base, sc_dt::uint64, W> {};
#else
template <class Self> using methods_of_bits = no_methods;
#endif

// Some bits of a word. Only they count as read or overwritten.
struct selection {
    location& place;
    std::size_t word;
    unsigned low, count;
    u64 get() const {
        simulation::get().access(place, word, mask(), true);
        return (place.words[word] & mask()) >> low;
    }
    void set(u64 bits) const {
        simulation::get().access(place, word, mask(), false);
        place.words[word] = (place.words[word] & ~mask()) | (bits << low & mask());
    }
    u64 mask() const { return low_bits(count) << low; }
};

class range_of_word : public methods_of_bits<range_of_word> {
public:
    explicit range_of_word(selection of) : bits(of) {}
    range_of_word(const range_of_word&) = default;
    operator unsigned long long() const { return bits.get(); }
    int length() const { return static_cast<int>(bits.count); }
    range_of_word& operator=(u64 value) { return bits.set(value), *this; }
    range_of_word& operator=(const range_of_word& other) { return *this = other.bits.get(); }

private:
    selection bits;
};

class bit_of_word : public methods_of_bits<bit_of_word> {
public:
    explicit bit_of_word(selection of) : bit(of) {}
    bit_of_word(const bit_of_word&) = default;
    operator unsigned long long() const { return bit.get(); }
    bool to_bool() const { return bit.get(); }
    bool operator~() const { return !to_bool(); }
    int length() const { return 1; }
    bit_of_word& operator=(bool value) { return bit.set(value), *this; }
    bit_of_word& operator=(const bit_of_word& other) { return *this = other.to_bool(); }
    bit_of_word& operator&=(bool value) { return *this = to_bool() && value; }
    bit_of_word& operator|=(bool value) { return *this = to_bool() || value; }
    bit_of_word& operator^=(bool value) { return *this = to_bool() != value; }

private:
    selection bit;
};

// A concatenation keeps the addresses of its parts, so parts live in a ring, as SystemC's own do.
template <class Part> Part& kept(selection bits) {
    static auto* const ring = new std::optional<Part>[512];
    static unsigned next = 0;
    return ring[next++ % 512].emplace(bits);
}

// A word of a register or an array. It cannot be copied, as the copy would be the same word.
template <class T> class word : public traits<T>::template methods<word<T>> {
    using kind = traits<T>;
    using number = typename kind::number;
    static constexpr bool is_scoped_enum = !std::is_convertible_v<number, double>;

    // SystemC converts an operand to its own number before a compound assignment, and C++ does not.
    template <class U> static decltype(auto) operand(const U& other) {
        if constexpr (std::is_class_v<T>) return static_cast<number>(other);
        else return (other);
    }

public:
    word(location& in, std::size_t at) : whole{in, at, 0, kind::width} {}
    word(const word&) = delete;
    operator number() const { return kind::from_bits(whole.get()); }
    template <class U, class = std::enable_if_t<is_scoped_enum && std::is_arithmetic_v<U>>> explicit operator U() const {
        return static_cast<U>(read());
    }
    T read() const { return T(operator number()); }
    void write(number value) { whole.set(kind::to_bits(value)); }
    int length() const { return kind::width; }
    word& operator=(number value) { return write(value), *this; }
    word& operator=(const word& other) { return *this = other.operator number(); }
    template <class U, class = std::enable_if_t<std::is_assignable_v<T&, const U&>>> word& operator=(const U& value) {
        T converted;
        converted = value;
        return write(converted), *this;
    }
#define STEADYCORE_COMPOUND(op) \
    template <class U> word& operator op##=(const U & other) { return *this = static_cast<number>(operator number() op operand(other)); }
    STEADYCORE_COMPOUND(+) STEADYCORE_COMPOUND(-) STEADYCORE_COMPOUND(*) STEADYCORE_COMPOUND(/) STEADYCORE_COMPOUND(%)
    STEADYCORE_COMPOUND(&) STEADYCORE_COMPOUND(|) STEADYCORE_COMPOUND(^) STEADYCORE_COMPOUND(<<) STEADYCORE_COMPOUND(>>)
#undef STEADYCORE_COMPOUND
    word& operator++() { return *this += 1; }
    word& operator--() { return *this -= 1; }
    T operator++(int) { const T old = read(); ++*this; return old; }
    T operator--(int) { const T old = read(); --*this; return old; }
    range_of_word& range(u64 high, u64 low) const { return kept<range_of_word>(select(high, low)); }
    range_of_word& operator()(u64 high, u64 low) const { return range(high, low); }
    bit_of_word& bit(u64 position) const { return kept<bit_of_word>(select(position, position)); }
    bit_of_word& operator[](u64 position) const { return bit(position); }
    friend void swap(word& first, word& second) {
        const number held = first;
        first = second;
        second = held;
    }

#ifdef SC_VERSION_MAJOR
    // Tracing is no access.
    void trace(sc_core::sc_trace_file* file, const std::string& name) const {
        static_assert(!std::is_floating_point_v<T>, "a register of floating point cannot be traced");
        sc_core::sc_trace(file, whole.place.words[whole.word], name, kind::width);
    }
#endif

private:
    selection whole;
    selection select(u64 high, u64 low) const {
        if (low > high || high >= kind::width) simulation::get().leave_range(whole.place, high);
        return {whole.place, whole.word, static_cast<unsigned>(low), static_cast<unsigned>(high - low) + 1};
    }
};

template <class T> std::true_type is_word_pointer(const word<T>*);
std::false_type is_word_pointer(...);
template <class T> constexpr bool is_word = decltype(is_word_pointer(std::declval<T*>()))::value;

}  // namespace detail
}  // namespace steadycore

#ifdef SC_VERSION_MAJOR
// Without these, SystemC would trace a temporary number.
namespace sc_core {
template <class T> void sc_trace(sc_trace_file* file, const steadycore::detail::word<T>& word, const std::string& name) {
    word.trace(file, name);
}
void sc_trace(sc_trace_file*, const steadycore::detail::range_of_word&, const std::string&) = delete;
void sc_trace(sc_trace_file*, const steadycore::detail::bit_of_word&, const std::string&) = delete;
}  // namespace sc_core
#endif
