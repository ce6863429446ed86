/** Runs `use` with a `Date.now` that moves only when told to. */
export async function withClock(use) {
  const realNow = Date.now;
  let now = realNow();
  Date.now = () => now;
  try {
    await use((ms) => {
      now += ms;
    });
  } finally {
    Date.now = realNow;
  }
}
