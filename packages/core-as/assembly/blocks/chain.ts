import { Block, CLARKE, DQ, FEEDFORWARD, FLUX_OBSERVER, GRID_OBSERVER, OSCILLATOR, PARK, PI, PLL, RAMP, REFERENCES, ROTOR, SHARING, TRIP } from "./block";
import { GridObserver, Oscillator, Pll, Rotor, stepGridObserver, stepOscillator, stepPll, stepRotor } from "./frames";
import { Dq, FluxObserver, References, stepDq, stepFluxObserver, stepReferences } from "./machine";
import { Feedforward, Pi, stepFeedforward, stepPi } from "./regulators";
import { Sharing, stepSharing } from "./sharing";
import { Ramp, Trip, stepRamp, stepTrip } from "./supervision";
import { Clarke, Park, stepClarke, stepPark } from "./transforms";

function stepOther(block: Block): bool {
  switch (block.kind) {
    case SHARING: stepSharing(changetype<Sharing>(block)); break;
    case CLARKE: stepClarke(changetype<Clarke>(block)); break;
    case PARK: stepPark(changetype<Park>(block)); break;
    case OSCILLATOR: stepOscillator(changetype<Oscillator>(block)); break;
    case PLL: stepPll(changetype<Pll>(block)); break;
    case GRID_OBSERVER: stepGridObserver(changetype<GridObserver>(block)); break;
    case ROTOR: stepRotor(changetype<Rotor>(block)); break;
    case RAMP: stepRamp(changetype<Ramp>(block)); break;
    case TRIP: return stepTrip(changetype<Trip>(block));
  }
  // The module for networks has no drives.
  if (isDefined(WITHOUT_SEARCHES)) return true;
  if (block.kind == DQ) stepDq(changetype<Dq>(block));
  if (block.kind == FLUX_OBSERVER) stepFluxObserver(changetype<FluxObserver>(block));
  if (block.kind == REFERENCES) stepReferences(changetype<References>(block));
  return true;
}

/** One period of each block in turn, up to one that trips: then false. A call would be much of a voltage loop's time. */
@inline export function stepBlocksInline(first: usize): bool {
  for (let address = first; address; address = changetype<Block>(address).next) {
    const block = changetype<Block>(address);
    if (block.kind == FEEDFORWARD) stepFeedforward(changetype<Feedforward>(block));
    else if (block.kind == PI) stepPi(changetype<Pi>(block));
    else if (!stepOther(block)) return false;
  }
  return true;
}

export function stepBlocks(first: usize): bool {
  return stepBlocksInline(first);
}
