import { z } from 'zod';

// Zod probes `new Function` when its first schema is made, which the page's content security policy
// forbids. This is a module of its own so that it runs before any import that makes a schema.
z.config({ jitless: true });
