export interface TrinoType {
  readonly rawType: string;
  readonly arguments: readonly {
    readonly kind: string;
    /** A length or precision, an element's type, or a row's field. */
    readonly value: string & TrinoType & { fieldName?: { name: string }; typeSignature: TrinoType };
  }[];
}

export interface TrinoColumn {
  readonly name: string;
  readonly type: string;
  readonly typeSignature: TrinoType;
}

export interface TrinoFailure {
  readonly message: string;
  readonly errorName: string;
  readonly errorType: string;
}

interface Page {
  id: string;
  nextUri?: string;
  columns?: TrinoColumn[];
  data?: unknown[][];
  error?: TrinoFailure;
  stats: { physicalInputBytes: string };
}

/** `JSON.parse` would round 64-bit integers, and lose how a double was spelt. */
export function parseWithNumbersAsText(json: string): unknown {
  const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d[\d.eE+-]*)/g;
  return JSON.parse(json.replace(stringOrNumber, (token, number) => (number ? `"${number}"` : token)));
}

/** One statement over Trino's client protocol. Numbers stay as the text that Trino sent. */
export class TrinoQuery {
  id: string | undefined;
  columns: readonly TrinoColumn[] = [];
  readonly rows: unknown[][] = [];
  failure: TrinoFailure | undefined;
  bytesRead = 0;

  constructor(
    readonly url: string,
    readonly session: { catalog?: string; schema?: string } = {},
  ) {}

  /** Reads to the end, or until `keepGoing` says no, which cancels the query. */
  async run(sql: string, keepGoing: () => boolean = () => true): Promise<this> {
    let page = await this.#fetch(`${this.url}/v1/statement`, { method: 'POST', body: sql });
    while (page.nextUri) {
      if (!keepGoing()) {
        await fetch(page.nextUri, { method: 'DELETE', headers: this.#headers() });
        break;
      }
      page = await this.#fetch(page.nextUri);
    }
    return this;
  }

  /** Trino's own word on how the query stands, such as `RUNNING` or `USER_CANCELED`. */
  async serverState(): Promise<string> {
    const response = await fetch(`${this.url}/v1/query/${this.id}`, { headers: this.#headers() });
    const info = (await response.json()) as { state: string; errorCode?: { name: string } };
    return info.errorCode?.name ?? info.state;
  }

  async #fetch(url: string, init?: RequestInit): Promise<Page> {
    const response = await fetch(url, { ...init, headers: this.#headers() });
    const text = await response.text();
    if (!response.ok) throw new Error(`Trino answered ${response.status}: ${text}`);
    const page = parseWithNumbersAsText(text) as Page;
    this.id = page.id;
    this.columns = page.columns ?? this.columns;
    this.failure = page.error;
    this.bytesRead = Number(page.stats.physicalInputBytes);
    for (const row of page.data ?? []) this.rows.push(row);
    return page;
  }

  #headers(): Record<string, string> {
    const { catalog, schema } = this.session;
    return {
      'x-trino-user': 'replica',
      'x-trino-time-zone': 'UTC',
      'x-trino-client-capabilities': 'PARAMETRIC_DATETIME',
      ...(catalog && { 'x-trino-catalog': catalog }),
      ...(schema && { 'x-trino-schema': schema }),
    };
  }
}
