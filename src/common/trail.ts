/** The keys and indexes that lead to a value, as messages show them: `Lines[2].Price`. */
export function spellTrail(trail: readonly (string | number)[]): string {
  return trail.map((step, index) => (typeof step === 'number' ? `[${step}]` : index > 0 ? `.${step}` : step)).join('');
}
