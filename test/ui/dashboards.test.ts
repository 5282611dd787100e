import { expect, it } from 'vitest';
import { settled } from './chromium.ts';
import { callDemo, expectAccessible, useBrowser } from './use-browser.ts';

const open = useBrowser();

it("runs the demo's panels with the viewer's own rights, and without the code editor", async () => {
  const { key } = await callDemo('POST', '/api/v1/keys', { name: 'dashboards', role: 'viewer' });
  const { page } = await open('/dashboards', { key });
  const scripts: string[] = [];
  page.on('request', (request) => scripts.push(request.url()));
  await page.getByRole('link', { name: /^Shop/ }).click();
  const panel = (name: string) => page.getByRole('region', { name, exact: true });
  await panel('Revenue')
    .getByText(/^\$[\d,]+/)
    .waitFor();
  await panel('Warnings and errors').getByRole('img').waitFor();
  await panel('Failed charges').getByText('The role viewer may not run SQL.').waitFor();
  await panel('Latest errors').scrollIntoViewIfNeeded();
  await panel('Latest errors')
    .getByText(/KeyError/)
    .first()
    .waitFor();
  expect(await page.getByRole('button', { name: 'Edit' }).count()).toBe(0);
  expect(scripts.filter((url) => /assets\/.*editor/.test(url))).toEqual([]);
  await expectAccessible(page);
});

it("builds, arranges and deletes a dashboard, keeping another editor's changes", async () => {
  const { page } = await open('/dashboards');
  const button = (name: string | RegExp) => page.getByRole('button', { name, exact: true });
  const hostile = '<img src=x onerror=alert(1)>';
  await button('New dashboard').click();
  await page.getByLabel('Name', { exact: true }).fill(hostile);
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { name: hostile }).waitFor();
  const path = `/api/v1${new URL(page.url()).pathname}`;
  const panels = async () => {
    await settled(page);
    return (await callDemo('GET', path)).panels;
  };
  const changeElsewhere = async (change) => {
    const { name, revision, panels } = await callDemo('GET', path);
    await callDemo('PUT', path, { name, revision, panels: change(panels) });
  };

  await button('Add panel').click();
  await page.getByLabel('Copy a saved query').selectOption({ label: 'Failed spans over time (SQL)' });
  await button('Preview').click();
  await page.getByRole('img', { name: 'Preview over time' }).waitFor();
  await expectAccessible(page);
  await page.getByLabel('Title').fill('Mine');
  await changeElsewhere(() => [{ id: 'theirs', title: 'Theirs', language: 'promql', query: 'vector(1)' }]);
  await button('Save').click();
  await page.getByRole('dialog').waitFor({ state: 'hidden' });

  await button('Move Mine').press('ArrowLeft');
  await button(/^Resize Mine/).press('ArrowLeft');
  expect(await panels()).toMatchObject([{ title: 'Mine', width: 5, height: 4 }, { title: 'Theirs' }]);
  await button('Move Theirs').dragTo(page.getByRole('heading', { name: 'Mine' }));
  expect(await panels()).toMatchObject([{ title: 'Theirs' }, { title: 'Mine' }]);
  const corner = await button(/^Resize Mine/).boundingBox();
  await button(/^Resize Mine/).hover();
  await page.mouse.down();
  await page.mouse.move(corner.x + 14, corner.y + 14 + 128);
  await page.mouse.up();
  expect((await panels())[1]).toMatchObject({ width: 5, height: 6 });

  await button('Edit Theirs').click();
  await page.getByLabel('Title').fill('Ours');
  await changeElsewhere(([theirs, mine]) => [{ ...theirs, query: 'vector(2)' }, mine]);
  await button('Save').click();
  await page.getByRole('alert').getByText('Someone else has changed this panel.').waitFor();
  expect((await panels())[0]).toMatchObject({ title: 'Theirs', query: 'vector(2)' });
  await button('Save').click();
  await page.getByRole('dialog').waitFor({ state: 'hidden' });

  await button('Remove Mine').click();
  await button('Remove').click();
  await page.getByRole('dialog').waitFor({ state: 'hidden' });
  expect(await panels()).toMatchObject([{ title: 'Ours', query: 'vector(1)' }]);
  await button('Delete dashboard').click();
  await button('Delete').click();
  await page.getByRole('table', { name: 'Dashboards' }).waitFor();
  expect(await page.getByRole('link', { name: hostile }).count()).toBe(0);
});
