/** Without the fields that have no value, which would hide what another stream or the source knows. */
export const knownFacts = <Facts extends object>(facts: Facts) =>
  Object.fromEntries(Object.entries(facts).filter(([, value]) => value)) as Partial<Facts>;
