// Runs before anything is installed, so it cannot use the semver package.

/** Whether a version such as "22.11.0" lies in a range of the form "^20.19.0 || >=24.0.0". */
export function isInRange(version, range) {
  const numbers = (text) => text.match(/\d+/g).map(Number);
  const [major, minor, patch] = numbers(version);
  return range.split(" || ").some((part) => {
    const least = numbers(part);
    const isLater = (major - least[0] || minor - least[1] || patch - least[2]) >= 0;
    return isLater && (part.startsWith(">=") || major === least[0]);
  });
}
