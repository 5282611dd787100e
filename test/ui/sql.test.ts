import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { callDemo, expectAccessible, useBrowser } from './use-browser.ts';

const open = useBrowser();
const link = (q: string) => `/sql?${new URLSearchParams({ q })}`;

it('prices a linked query but waits for a click, then shows text as text and saves it as CSV', async () => {
  const hostile = '=1+1<img src=x onerror=alert(1)>';
  const { page } = await open(link(`SELECT '${hostile}' AS note, n FROM UNNEST(sequence(1, 5000)) AS t (n)`));
  await page.getByRole('button', { name: /Reads up to .* on DuckDB, free/ }).waitFor();
  await page.getByText('This query has not run yet').waitFor();

  await page.getByRole('textbox', { name: 'SQL query' }).press('Control+Enter');
  await page.getByText(/5,000 rows · .* · DuckDB · .* · \$0\.00/).waitFor();
  const table = page.getByRole('table', { name: 'Result' });
  for (const _order of ['ascending', 'descending'])
    await table.getByRole('button', { name: 'n', exact: true }).click();
  await table.getByRole('row', { name: `Open row 1 ${hostile} 5000` }).waitFor();
  expect(await table.getByRole('row').count()).toBeLessThan(60);
  await expectAccessible(page);

  const downloaded = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Download CSV' }).click();
  const lines = (await text(await (await downloaded).createReadStream())).trim().split('\r\n');
  expect([lines.length, lines[1]]).toEqual([5001, `"'${hostile}",1`]);
});

it('completes a key as it was sent, places an error, and saves without undoing a change unseen', async () => {
  const { page, complaints } = await open('/sql');
  const editor = page.getByRole('textbox', { name: 'SQL query' });
  await editor.pressSequentially('SELECT "http.rou');
  await page.getByRole('option', { name: /^http\.route/ }).click();
  await page.keyboard.insertText(', bodyy FROM logs LIMIT 3');
  await page.getByRole('button', { name: 'Run', exact: true }).click();
  await page.getByRole('alert').getByText('Line 1, column 22: Unknown column "bodyy"').waitFor();
  await page.getByRole('button', { name: 'Show me' }).click();
  await page.keyboard.insertText('body');
  await page.keyboard.press('Control+Enter');
  await page.getByText(/^3 rows/).waitFor();

  const save = page.getByRole('button', { name: 'Save', exact: true });
  await save.click();
  await page.getByLabel('Name', { exact: true }).fill('Routes');
  await page.keyboard.press('Enter');
  await page.getByRole('dialog').waitFor({ state: 'hidden' });
  const path = `/api/v1/saved-queries/${new URL(page.url()).searchParams.get('saved')}`;
  const query = 'SELECT "http.route", body FROM logs LIMIT 3';
  expect(await callDemo('GET', path)).toMatchObject({ name: 'Routes', query });

  await callDemo('PUT', path, { name: 'Routes', language: 'sql', query: 'SELECT 1', revision: 1 });
  await save.click();
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Replace their version' }).click();
  await page.getByRole('dialog').waitFor({ state: 'hidden' });
  expect(await callDemo('GET', path)).toMatchObject({ query, revision: 3 });

  await page.getByRole('button', { name: 'Delete Routes' }).click();
  await page.getByRole('button', { name: 'Delete', exact: true }).click();
  await page.getByRole('link', { name: /^Routes/ }).waitFor({ state: 'hidden' });
  expect(complaints.splice(0).filter((line) => !/status of (400|409)/.test(line))).toEqual([]);
});

it('polls a long query, and stops it on the server', async () => {
  const many = (name: string) => `UNNEST(sequence(1, 9000)) AS ${name} (n)`;
  const { page } = await open(
    link(`SELECT sum(sin(a.n + b.n * c.n)) FROM ${[...'abc'].map(many).join(', ')}`),
  );
  const isById = (request, method: string) =>
    request.method() === method && /query\/[\w-]{20,}/.test(request.url());
  const polled = page.waitForRequest((request) => isById(request, 'GET'));
  await page.getByRole('button', { name: 'Run', exact: true }).click();
  await polled;
  const stopped = page.waitForResponse((response) => isById(response.request(), 'DELETE'));
  await page.getByRole('button', { name: 'Cancel' }).click();
  expect((await stopped).status()).toBe(200);
  await page.getByText('The query was cancelled').waitFor();
});
