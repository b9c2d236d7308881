/**
 * @typedef {object} Call
 * @property {string} route
 * @property {URLSearchParams} query
 * @property {File[]} files
 * @property {string} json The request part; may be empty.
 *
 * @typedef {{id: string, status: 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled', progress: number}} Job
 * @typedef {(mediaType: string) => Promise<Response>} Result Fetches an answer in a format.
 */

const longestPauseMs = 1000;

/** The service's refusal. */
export class Problem extends Error {
  /** @param {{detail: string, code?: string, field?: string}} body */
  constructor({ detail, code, field }) {
    super(detail);
    this.code = code;
    this.field = field;
  }
}

export class Service {
  /** @param {() => string} key */
  constructor(key) {
    this.key = key;
  }

  /**
   * @param {Call} call
   * @param {Record<string, string>} headers
   * @param {AbortSignal} [signal]
   */
  post(call, headers, signal) {
    const body = new FormData();
    for (const file of call.files) body.append('file', file);
    if (call.json) body.append('request', call.json);
    return this.#send(address(call), headers, { method: 'POST', body, signal });
  }

  /**
   * Runs a call as a job, so that it shows progress and all formats come from one computation.
   * @param {Call} call
   * @param {(job: Job) => void} onProgress
   * @param {AbortSignal} signal Cancels the job.
   * @returns {Promise<Result>}
   */
  async run(call, onProgress, signal) {
    /** @type {Job} */
    let job;
    try {
      // Without the signal: an aborted upload could leave a job running whose id is unknown.
      job = await (await this.post(call, { Prefer: 'respond-async', Accept: 'text/html' })).json();
    } catch (error) {
      if (error instanceof Problem && error.code === 'jobStoreUnavailable') return (Accept) => this.post(call, { Accept }, signal);
      throw error;
    }

    const url = `v1/jobs/${job.id}`;
    for (let pause = 50; job.status === 'queued' || job.status === 'running'; pause = Math.min(1.4 * pause, longestPauseMs)) {
      if (signal.aborted) {
        await this.#send(url, {}, { method: 'DELETE' });
        break;
      }
      onProgress(job);
      await new Promise((resolve) => setTimeout(resolve, pause));
      job = await (await this.#send(url, {})).json();
    }
    signal.throwIfAborted();
    return (Accept) => this.#send(`${url}/result`, { Accept });
  }

  /**
   * @param {string} url
   * @param {Record<string, string>} headers
   * @param {RequestInit} [init]
   */
  async #send(url, headers, init) {
    const response = await fetch(url, { ...init, headers: this.key() ? { ...headers, Authorization: `Bearer ${this.key()}` } : headers });
    if (response.ok) return response;
    const isProblem = response.headers.get('Content-Type')?.startsWith('application/problem+json');
    throw new Problem(isProblem ? await response.json() : { detail: `The service answered ${response.status} ${response.statusText}.` });
  }
}

/**
 * The call for a POSIX shell. The key stays out of the clipboard.
 * @param {Call} call
 * @param {boolean} needsKey
 */
export function curl(call, needsKey) {
  const quoted = (/** @type {string} */ text) => `'${text.replaceAll("'", "'\\''")}'`;

  // curl ends a bare file name at a comma or semicolon.
  const path = (/** @type {string} */ name) => (/^[\w.-]+$/.test(name) ? name : `"${name.replace(/["\\]/g, '\\$&')}"`);
  return [
    `curl ${quoted(new URL(address(call), document.baseURI).href)}`,
    ...call.files.map((file) => `-F ${quoted(`file=@${path(file.name)}`)}`),
    ...(call.json ? [`--form-string ${quoted(`request=${call.json}`)}`] : []),
    ...(needsKey ? ['-H "Authorization: Bearer $DCC_API_KEY"'] : []),
  ].join(' \\\n  ');
}

/** @param {Call} call */
function address({ route, query }) {
  const text = query.toString().replaceAll('%2C', ',');
  return `v1/${route}${text ? '?' : ''}${text}`;
}
