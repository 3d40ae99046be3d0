/*
 * The exported controller on a machine that shares no code with the simulator: its states are the flux linkages, in the
 * stator's frame. Beyond what the simulator has, each phase has its own dead time and sensor errors, the encoder has
 * 4,096 counts, the speed comes from those through a filter, and the link has a ripple. Settings are arguments such as
 * Ld=1e-3. It starts with no current and no flux but a magnet's, and prints the figures of the last fifth of the run.
 */
#include "rig.h"
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SUBSTEPS = 50, COUNTS = 4096 };
static const double PI = 3.141592653589793, SPEED_FILTER = 0.5e-3;

static double squared(double complex x) { return creal(x * conj(x)); }

int main(int count, char **given) {
  arguments = given + (count > 0);
  const double period = setting("period"), dt = period / SUBSTEPS, pairs = setting("polePairs"), Rs = setting("Rs"), Rr = setting("Rr");
  const double duration = setting("duration"), inertia = setting("inertia"), wanted = setting("torque"), noise = setting("noise");
  const double link = setting("vin"), dead = setting("dead"), rated = setting("rpm") * PI / 30, ramp = setting("ramp");
  const int isDelayed = setting("delay") > 0;
  const double complex axes[3] = {1, cexp(2 * PI / 3 * I), cexp(-2 * PI / 3 * I)};
#ifdef INDUCTION
  const double Lm = setting("Lm"), Ls = Lm + setting("Lls"), Lr = Lm + setting("Llr"), determinant = Ls * Lr - Lm * Lm;
  double complex stator = 0;
#else
  const double Ld = setting("Ld"), Lq = setting("Lq"), magnet = setting("flux");
  double complex stator = magnet * cexp(I * pairs);
#endif
  double complex rotor = 0, current = 0, ofRotor = 0;
  double angle = 1, speed = 0, lastCount = floor(COUNTS / (2 * PI)), sensed = 0, peak = 0;
  double samples = 0, torques = 0, fluxes = 0, slowest = 1e9, fastest = -1e9, electrical = 0, mechanical = 0, losses = 0, stored = 0;
  int applied = 0, waiting = 0;
  fcsmpc_state state;
  fcsmpc_inputs in;
  fcsmpc_reset(&state);

  for (double start = 0; start < duration; start += period) {
    const double vin = link * (1 + 0.01 * sin(2 * PI * 300 * start)), counted = floor(angle * COUNTS / (2 * PI));
    const int isJudged = start > 0.8 * duration;
    sensed += ((counted - lastCount) * 2 * PI / COUNTS / period - sensed) * period / SPEED_FILTER;
    lastCount = counted;
    for (int x = 0; x < 3; x++) in.is_abc[x] = VALUE(creal(current / axes[x]) + noise * (2.0 * rand() / RAND_MAX - 1 + 0.3 * x));
    in.vin = VALUE(vin);
    in.frequency = VALUE(pairs * sensed / (2 * PI));
#ifndef INDUCTION
    in.rotor_cos = VALUE(cos(pairs * (counted + 0.5) * 2 * PI / COUNTS));
    in.rotor_sin = VALUE(sin(pairs * (counted + 0.5) * 2 * PI / COUNTS));
#endif
#ifdef SPEED_LOOP
    in.speed = VALUE(start < 0.4 * duration ? -rated : rated);
#else
    in.torque = VALUE(wanted);
#endif
    const int picked = STEP(&state, &in), before = applied;
    if (picked < 0) return 1;
    applied = isDelayed ? waiting : picked;
    waiting = picked;

    for (int k = 0; k < SUBSTEPS; k++) {
      const double complex was = current;
      double complex voltage = 0;
      double levels[3];
      for (int x = 0; x < 3; x++) {
        const int gate = fcsmpc_gates[applied][x], isMoving = gate != fcsmpc_gates[before][x];
        const double open = isMoving ? fmin(fmax(dead * (1 + 0.2 * x) / dt - k, 0), 1) : 0;
        levels[x] = (1 - open) * gate + open * (creal(current / axes[x]) < 0);
        voltage += 2.0 / 3 * vin * levels[x] * axes[x];
      }
      stator += dt * (voltage - Rs * current);
      angle += dt * speed;
#ifdef INDUCTION
      rotor = (rotor - dt * Rr * ofRotor) * cexp(I * pairs * speed * dt);
      current = (Lr * stator - Lm * rotor) / determinant;
      ofRotor = (Ls * rotor - Lm * stator) / determinant;
      const double energy = 0.75 * creal(stator * conj(current) + rotor * conj(ofRotor));
#else
      const double complex direction = cexp(I * pairs * angle), own = stator / direction - magnet;
      current = (creal(own) / Ld + I * cimag(own) / Lq) * direction;
      const double energy = 0.75 * creal(own * direction * conj(current));
#endif
      const double torque = 1.5 * pairs * cimag(conj(stator) * current);
      speed = inertia > 0 ? speed + dt * (torque - wanted) / inertia : rated * fmin(1, (start + dt * k) / ramp);
      for (int x = 0; x < 3; x++) peak = fmax(peak, fabs(creal(current / axes[x])));
      if (!isJudged) {
        stored = energy;
        continue;
      }
      for (int x = 0; x < 3; x++) electrical += vin * levels[x] * creal((was + current) / 2 / axes[x]);
      electrical -= (energy - stored) / dt;
      stored = energy;
      mechanical += torque * speed;
      losses += 1.5 * (Rs * squared(current) + Rr * squared(ofRotor));
      torques += torque;
      fluxes += cabs(rotor);
      slowest = fmin(slowest, speed);
      fastest = fmax(fastest, speed);
      samples++;
    }
  }
  printf("{\"torque\": %g, \"flux\": %g, \"rpm\": [%g, %g], \"peak\": %g, \"electrical\": %.9g, \"mechanical\": %.9g, \"losses\": %.9g}\n",
         torques / samples, fluxes / samples, slowest * 30 / PI, fastest * 30 / PI, peak, electrical / samples, mechanical / samples, losses / samples);
  return 0;
}
