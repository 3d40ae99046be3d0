import { Block, CLARKE, FEEDFORWARD, OSCILLATOR, PARK, PI, PLL, ROTOR, SHARING } from "./block";
import { Oscillator, Pll, Rotor, stepOscillator, stepPll, stepRotor } from "./frames";
import { Feedforward, Pi, stepFeedforward, stepPi } from "./regulators";
import { Sharing, stepSharing } from "./sharing";
import { Clarke, Park, stepClarke, stepPark } from "./transforms";

function stepOther(block: Block): void {
  switch (block.kind) {
    case SHARING: stepSharing(changetype<Sharing>(block)); break;
    case CLARKE: stepClarke(changetype<Clarke>(block)); break;
    case PARK: stepPark(changetype<Park>(block)); break;
    case OSCILLATOR: stepOscillator(changetype<Oscillator>(block)); break;
    case PLL: stepPll(changetype<Pll>(block)); break;
    case ROTOR: stepRotor(changetype<Rotor>(block)); break;
  }
}

/** One period of each block in turn. A call would be much of a voltage loop's time. */
@inline export function stepBlocksInline(first: usize): void {
  for (let address = first; address; address = changetype<Block>(address).next) {
    const block = changetype<Block>(address);
    if (block.kind == FEEDFORWARD) stepFeedforward(changetype<Feedforward>(block));
    else if (block.kind == PI) stepPi(changetype<Pi>(block));
    else stepOther(block);
  }
}

export function stepBlocks(first: usize): void {
  stepBlocksInline(first);
}
