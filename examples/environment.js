// Step the plant from your own loop, as a reinforcement-learning environment would.
import { createEnvironment, fcTlbc, scenarios } from "fcsmpc/expert";
import { pretrainedPolicy } from "fcsmpc/learn";

const environment = createEnvironment(fcTlbc);
const agent = pretrainedPolicy(fcTlbc);

for (const exploration of [0, 0.05, 0.2]) {
  let features = environment.reset(scenarios.s3({ seed: 1, duration: 0.05 }));
  let reward = 0;
  for (let done = false; !done; ) {
    const mode = Math.random() < exploration ? Math.floor(4 * Math.random()) : agent.decide(features);
    const transition = environment.step(mode);
    ({ features, done } = transition);
    reward -= transition.cost;
  }
  const { rippleVo } = environment.metrics();
  console.log(`exploration ${exploration}: return ${reward.toFixed(0)}, vo ripple ${rippleVo.toFixed(2)} V`);
}
