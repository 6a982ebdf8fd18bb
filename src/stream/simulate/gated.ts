import { jitterProbabilities } from '../../core/model/jitter.js';
import { partyModel } from '../../core/model/model.js';
import { lowerBound } from '../../core/numeric/arrays.js';
import { type PartyName, perParty } from '../../core/parties.js';
import type { Emission, Emitter } from './emitter.js';
import { cumulativeShares } from './events.js';

/** A function giving a party's click time, from the start of its true bin. */
function placer(
  { link: { model, framing }, random, binSize, jitter, dispersion }: Emission,
  party: PartyName,
): () => number {
  const given = partyModel(model, party);
  if (given.early === undefined && given.late === undefined) {
    const spread = Math.hypot(jitter[party], dispersion[party]);
    return () => binSize * (model.jitterModel === 'centre' ? 0.5 : random.uniform()) + spread * random.normal();
  }
  const { early, late } = jitterProbabilities(model, party, framing.binSize);
  return () => {
    const draw = random.uniform();
    return binSize * (random.uniform() + (draw < early ? -1 : draw < early + late ? 1 : 0));
  };
}

/** The paper's source: a pair shares a bin, and each photon has its own place in it. TSUP bins that only one arm feeds are dropped. */
export function gatedSource(emission: Emission): Emitter {
  const { link, events, random, binSize, meanGap } = emission;
  const { dimension, guardBins, lag = 1 } = link.framing;
  const [on, step] = [dimension * binSize, (dimension + guardBins) * binSize];
  const shares = cumulativeShares(events);
  const place = perParty((party) => placer(emission, party));
  return {
    on,
    step,
    draw(firstBirth, end, { times, channels }) {
      let [birth, tags] = [firstBirth, 0];
      for (; birth < end && tags + 1 < times.length; birth += meanGap * random.exponential()) {
        const frame = Math.floor(birth / on);
        for (const { party, outcome, lag: late, channel } of events[lowerBound(shares, random.uniform())].clicks) {
          const bin = Math.floor((birth - frame * on) / binSize) + late;
          if (outcome > 0 && (bin < lag || bin >= dimension)) continue;
          channels[tags] = channel;
          times[tags++] = frame * step + bin * binSize + Math.floor(place[party]());
        }
      }
      return [tags, birth];
    },
  };
}
