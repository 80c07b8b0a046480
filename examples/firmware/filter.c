/* Smooths made-up sensor readings with a median and a low-pass filter, and prints their checksum.
 * With -DCHECKED it computes the checksum twice, and calls alarm() if the two differ.
 * It needs no library, and runs on QEMU's virt board. The Makefile builds it. */

#include <stdint.h>

#define UART ((volatile uint8_t *)0x10000000)
#define UART_IS_IDLE 0x20
#define FINISHER ((volatile uint32_t *)0x100000)
#define READINGS 48
#define TAPS 5

static int16_t readings[READINGS];
static int16_t medians[READINGS];
int16_t taps[TAPS] = {1, 4, 6, 4, 1};

__attribute__((noipa)) static void sense(void) {
    uint32_t noise = 2463534242u;
    for (int i = 0; i < READINGS; i++) {
        noise = noise * 1664525u + 1013904223u;
        readings[i] = (int16_t)(40 * i + (noise >> 24));
    }
}

__attribute__((noipa)) static void remove_spikes(void) {
    for (int i = 0; i < READINGS; i++) {
        int a = readings[i > 0 ? i - 1 : i];
        int b = readings[i];
        int c = readings[i < READINGS - 1 ? i + 1 : i];
        int low = a < b ? a : b;
        int high = a < b ? b : a;
        medians[i] = (int16_t)(c < low ? low : c > high ? high : c);
    }
}

__attribute__((noipa)) static uint32_t smooth(void) {
    uint32_t checksum = 0;
    for (int i = 0; i + TAPS <= READINGS; i++) {
        int sum = 0;
        for (int tap = 0; tap < TAPS; tap++) {
            sum += taps[tap] * medians[i + tap];
        }
        checksum = 31 * checksum + (uint32_t)(sum >> 4);
    }
    return checksum;
}

static uint32_t measure(void) {
    sense();
    remove_spikes();
    return smooth();
}

static void put(char character) {
    while (!(UART[5] & UART_IS_IDLE)) {
    }
    UART[0] = (uint8_t)character;
}

__attribute__((noipa)) static void print(uint32_t value) {
    for (int shift = 28; shift >= 0; shift -= 4) {
        put("0123456789abcdef"[value >> shift & 15]);
    }
    put('\n');
}

#ifdef CHECKED
__attribute__((noipa, noreturn)) static void alarm(void) {
    for (;;) {
    }
}
#endif

int main(void) {
    uint32_t checksum = measure();
#ifdef CHECKED
    if (measure() != checksum) {
        alarm();
    }
#endif
    print(checksum);
    *FINISHER = 0x5555;
    return 0;
}

__attribute__((naked)) void _start(void) {
    __asm__("li sp, 0x80010000\n"
            "call main\n"
            "1: j 1b");
}
