import { Lock } from 'lucide-react';
import { type ReactNode, Suspense } from 'react';
import { useLocation } from 'wouter';
import { Page } from '../components/layout.tsx';
import { Empty, Loading } from '../components/states.tsx';
import { SignedIn } from '../sign-in/signed-in.tsx';
import { useCaller } from '../state/session.ts';
import { CrashBoundary } from './crash-boundary.tsx';
import { NotFound } from './not-found.tsx';
import { sections } from './sections.ts';
import { Sidebar } from './sidebar.tsx';

export function App(): ReactNode {
  const [path] = useLocation();
  const name = path.split('/')[1] || 'services';
  return (
    <SignedIn>
      <div className="flex h-dvh">
        <button
          type="button"
          onClick={() => document.querySelector('main')?.focus()}
          className="fixed top-2 left-2 z-50 -translate-y-16 rounded-md border bg-raised px-3 py-1.5 focus:translate-y-0"
        >
          Skip to the page
        </button>
        <Sidebar current={name} />
        <main tabIndex={-1} className="relative flex min-w-0 flex-1 flex-col overflow-hidden outline-none">
          <CrashBoundary key={name}>
            <Suspense fallback={<Loading />}>
              <SectionView name={name} />
            </Suspense>
          </CrashBoundary>
        </main>
      </div>
    </SignedIn>
  );
}

function SectionView({ name }: { name: string }): ReactNode {
  const { role, permissions } = useCaller();
  const section = Object.entries(sections).find(([path]) => path === name)?.[1];
  if (!section) return <NotFound />;
  if (permissions.includes(section.needs)) return <section.Component />;
  return (
    <Page title={section.title} fills>
      <Empty title={`The role ${role} may not open this page`} icon={Lock}>
        It needs the permission {section.needs}.
      </Empty>
    </Page>
  );
}
