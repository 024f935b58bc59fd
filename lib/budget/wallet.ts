/** Money is counted in whole billionths of a dollar, so that sums are exact. */
const UNIT = 1e9;
const toUnits = (usd: number) => Math.round(usd * UNIT);

/** `inFlightUsd` is the most that the calls now under way can cost. */
export type Journal = (entry: { spentUsd: number; inFlightUsd: number }) => Promise<unknown>;

/** A call that the journal does not know of must not be made, since nobody would be charged if its process died. */
export class JournalError extends Error {
  override name = 'JournalError';
}

/** One conversation's hold on a wallet. */
export interface Lease {
  /**
   * Sets money aside for one call, and returns how much. It waits while other leases may yet give back enough for
   * `wantUsd`, then takes what there is, and returns undefined if that is under `leastUsd`. It throws a
   * `JournalError`, and holds nothing, if the journal cannot be told.
   */
  reserve(amounts: { leastUsd: number; wantUsd: number }): Promise<number | undefined>;
  /** Pays for the call. The rest stays held for the next one, or a newcomer could take what this lease needs to finish. */
  charge(costUsd: number): void;
  close(): void;
}

interface Account {
  cap: number;
  spent: number;
  held: number;
}

/** What a wallet and its parts have in common. */
class Till {
  inFlight = 0;
  leases = 0;
  readonly #account: Account;
  readonly #journal: Journal | undefined;
  /** Oldest lease first. Each returns false to go on waiting. */
  readonly #waiting: { seniority: number; decide(): boolean }[] = [];
  #written = Promise.resolve(true);
  #writeDue = false;

  constructor(account: Account, journal: Journal | undefined) {
    this.#account = account;
    this.#journal = journal;
  }

  wait(seniority: number, decide: () => boolean): void {
    const place = this.#waiting.findLastIndex((other) => other.seniority < seniority) + 1;
    this.#waiting.splice(place, 0, { seniority, decide });
    this.serve();
  }

  serve(): void {
    while (this.#waiting[0]?.decide()) this.#waiting.shift();
  }

  /** One write at a time, each with the latest sums, so one that fails is made good by the next. Says if it worked. */
  write(): Promise<boolean> {
    if (!this.#journal || this.#writeDue) return this.#written;
    this.#writeDue = true;
    this.#written = this.#written
      .then(() => {
        this.#writeDue = false;
        return this.#journal?.({ spentUsd: this.#account.spent / UNIT, inFlightUsd: this.inFlight / UNIT });
      })
      .then(
        () => true,
        () => false,
      );
    return this.#written;
  }
}

/** A hard cap on what calls that run side by side may cost. Older leases are served first. */
export class Wallet {
  readonly #own: Account;
  /** Its own account, then those of the wallets that it is a part of. */
  #accounts: Account[];
  #till: Till;

  /** The journal hears of each reservation before its call is made, so that a process which dies leaves a bound on its bill. */
  constructor(capUsd: number, { journal }: { journal?: Journal } = {}) {
    this.#own = { cap: Math.floor(capUsd * UNIT), spent: 0, held: 0 };
    this.#accounts = [this.#own];
    this.#till = new Till(this.#own, journal);
  }

  get capUsd(): number {
    return this.#own.cap / UNIT;
  }

  get spentUsd(): number {
    return this.#own.spent / UNIT;
  }

  /** A wallet that spends from this one, up to `maxUsd`. */
  part(maxUsd: number): Wallet {
    const part = new Wallet(maxUsd);
    part.#accounts = [part.#own, ...this.#accounts];
    part.#till = this.#till;
    return part;
  }

  /** Resolves when the journal has the present sums. */
  async flush(): Promise<void> {
    await this.#till.write();
  }

  lease(): Lease {
    const [accounts, till] = [this.#accounts, this.#till];
    const seniority = till.leases++;
    let [held, inFlight] = [0, 0];
    const hold = (amount: number, flying: number) => {
      for (const account of accounts) account.held += amount - held;
      till.inFlight += flying - inFlight;
      [held, inFlight] = [amount, flying];
    };
    const release = () => {
      hold(0, 0);
      till.serve();
    };

    return {
      async reserve({ leastUsd, wantUsd }) {
        hold(0, 0);
        const [least, want] = [toUnits(leastUsd), toUnits(wantUsd)];
        const granted = await new Promise<boolean>((resolve) =>
          till.wait(seniority, () => {
            const free = Math.min(want, ...accounts.map((account) => account.cap - account.spent - account.held));
            // A waiting lease holds nothing, so whatever is held will come back.
            if (free < want && accounts.some((account) => account.held > 0)) return false;
            if (free >= least) hold(free, free);
            resolve(free >= least);
            return true;
          }),
        );
        if (!granted) return undefined;
        if (await till.write()) return held === want ? wantUsd : held / UNIT;
        release();
        throw new JournalError('The record of spending could not be written, so the model was not asked.');
      },
      charge(costUsd) {
        const cost = toUnits(costUsd);
        for (const account of accounts) account.spent += cost;
        hold(Math.max(0, held - cost), 0);
        void till.write();
      },
      close: release,
    };
  }
}
