import * as z from 'zod';

// The page's policy forbids eval, which zod would try as soon as a schema is made.
z.config({ jitless: true });
