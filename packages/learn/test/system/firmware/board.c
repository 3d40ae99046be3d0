/* A bare Cortex-M4 for QEMU's mps2-an386. It runs the self-test, then each of its vectors between two marks. */
#include <string.h>

#include "fcsmpc_selftest.c"

#ifdef FCSMPC_ONE
#define CALL(name) name##_fixed
#else
#define CALL(name) name
#endif

#ifdef FCSMPC_PHASES
/* For each vector, the inputs that come to it after a reset. */
#include "steps.h"
#endif

volatile int sink;

__attribute__((noinline)) void mark(void) {
  __asm__ volatile("");
}

__attribute__((noinline)) static int run(void) {
  fcsmpc_state state;
  __typeof__(inputs[0][0] + 0) z[FCSMPC_FEATURES];
  const int failures = fcsmpc_selftest();
  fcsmpc_reset(&state);
  for (unsigned i = 0; i < sizeof modes / sizeof *modes; i++) {
    mark();
    memcpy(z, inputs[i], sizeof z);
#ifdef PREVIOUS_MODE
    z[FCSMPC_FEATURES - 1] = PREVIOUS_MODE;
#endif
#ifdef FCSMPC_PHASES
    fcsmpc_reset(&state);
    state.previous_mode = (int)z[FCSMPC_FEATURES - 1];
#endif
    mark();
    sink = CALL(fcsmpc_decide)(z);
    mark();
#ifdef FCSMPC_PHASES
    sink = CALL(fcsmpc_step)(&state, &steps[i].in);
#else
    sink = CALL(fcsmpc_step)(&state, inputs[i], inputs[i][FCSMPC_STATES + 1], inputs[i][FCSMPC_STATES + 2]);
#endif
  }
  mark();
  return failures;
}

void reset(void) {
  /* Switch the floating-point unit on. */
  *(volatile unsigned *)0xE000ED88 |= 0xFu << 20;
  __asm__ volatile("dsb\n isb");
  /* Semihosting's exit: QEMU ends with 0 for the first reason, and 1 for the second. */
  register unsigned reason __asm__("r1") = run() == 0 ? 0x20026 : 0x20023;
  __asm__ volatile("movs r0, #0x18\n bkpt 0xab" : : "r"(reason) : "r0");
}

__attribute__((section(".vectors"), used)) static void *const vectors[] = {(void *)0x20010000, (void *)reset};
