export const PARTIES = ['alice', 'bob'] as const;
export type PartyName = (typeof PARTIES)[number];
export type PerParty<T> = Record<PartyName, T>;

export function partyLabel(party: PartyName): string {
  return party === 'alice' ? 'Alice' : 'Bob';
}
