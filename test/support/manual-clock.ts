/** A clock that moves only when a test moves it, or when the code under test sleeps. */
export class ManualClock {
  constructor(public time = Date.UTC(2026, 0, 15)) {}

  now() {
    return this.time;
  }

  async sleep(ms: number) {
    this.time += Math.ceil(ms);
  }
}
