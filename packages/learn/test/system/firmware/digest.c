/* On a PC or an ATmega1284: prints the bits of an int, the self-test's failures, and a digest of
 * every mode, gate and bit of the state over steps on the self-test's inputs, some of them made extreme. */
#include <string.h>

#include "fcsmpc_selftest.c"

#ifdef __AVR__
#define UCSR0A (*(volatile unsigned char *)0xC0)
#define UCSR0B (*(volatile unsigned char *)0xC1)
#define UDR0 (*(volatile unsigned char *)0xC6)
static void put(char character) {
  UCSR0B = 1 << 3; /* the transmitter is on */
  while (!(UCSR0A & 1 << 5)) continue;
  UDR0 = character;
}
#else
#include <stdio.h>
#define put putchar
#endif

#ifdef FCSMPC_ONE
#define CALL(name) name##_fixed
typedef int32_t value;
static const value extremes[] = {INT32_MAX, -INT32_MAX - 1, 0, -1};
#else
#define CALL(name) name
typedef float value;
static const value extremes[] = {1e6f, -1e6f, 0, 3e38f};
#endif

#define COUNT(array) (sizeof(array) / sizeof *(array))

static uint32_t digest, seed;

static void add(uint32_t word) {
  digest = (digest << 5 | digest >> 27) + word;
}

static void add_bits(const void *values, unsigned bytes) {
  for (uint32_t word, at = 0; at < bytes; at += sizeof word) {
    memcpy(&word, (const char *)values + at, sizeof word);
    add(word);
  }
}

static void disturb(value row[], unsigned length) {
  seed = seed * 1664525u + 1013904223u;
  if (seed >> 30 == 0) row[(seed >> 8) % length] = extremes[seed >> 28];
}

static void print(uint32_t word) {
  for (int shift = 28; shift >= 0; shift -= 4) put("0123456789abcdef"[word >> shift & 15]);
  put('\n');
}

int main(void) {
  fcsmpc_state state;
  print(8 * sizeof(int));
  print(fcsmpc_selftest());
  fcsmpc_reset(&state);
  for (unsigned i = 0; i < 100; i++) {
    value z[FCSMPC_FEATURES];
    memcpy(z, inputs[i % COUNT(inputs)], sizeof z);
    disturb(z, COUNT(z));
    add(CALL(fcsmpc_decide)(z));
#ifdef FCSMPC_PHASES
    union { value row[COUNT(measured[0])]; fcsmpc_inputs in; } given;
    memcpy(given.row, measured[i % COUNT(measured)], sizeof given.row);
    disturb(given.row, COUNT(given.row));
    add(CALL(fcsmpc_step)(&state, &given.in));
    add_bits(state.z, sizeof state.z);
#else
    add(CALL(fcsmpc_step)(&state, z, z[FCSMPC_STATES + 1], z[FCSMPC_STATES + 2]));
    add_bits(&state.integral, sizeof state.integral);
    add_bits(&state.iref, sizeof state.iref);
#endif
    add(state.interventions);
#ifdef FCSMPC_SWITCHES
    for (int k = 0; k < FCSMPC_SWITCHES; k++) add(fcsmpc_gates[state.previous_mode][k]);
#endif
  }
  print(digest);
#ifdef __AVR__
  __asm__ volatile("cli\n sleep"); /* ends the simulation */
#endif
  return 0;
}
