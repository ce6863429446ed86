// algorithms.ts in Lua: change the two together. Every script touches the one key that it is given.
// `take` gets the window and max, and returns { remaining (-1 if refused), resetMs, now }.
// `refund` gets the window, and the `now` that `take` returned.
import { createHash } from "node:crypto";
import type { RateLimitAlgorithm } from "./store.ts";

export interface Script {
  source: string;
  sha: string;
}

function script(body: string): Script {
  const source = `
    local key, window = KEYS[1], tonumber(ARGV[1])
    local time = redis.call('TIME')
    local now = time[1] * 1000 + math.floor(time[2] / 1000)
    ${body}`;
  return { source, sha: createHash("sha1").update(source).digest("hex") };
}

/** Stored as "start current previous". */
const counter = `
    local start, current, previous = string.match(redis.call('GET', key) or '0 0 0', '(%d+) (%d+) (%d+)')
    start, current, previous = tonumber(start), tonumber(current), tonumber(previous)
    local function save()
      local value = string.format('%d %d %d', start, current, previous)
      redis.call('SET', key, value, 'PX', string.format('%d', math.max(1, start + 2 * window - now)))
    end`;

/** Stored as "updated debt". */
const bucket = `
    local updated, debt = string.match(redis.call('GET', key) or '0 0', '(%d+) (%d+)')
    updated, debt = tonumber(updated), tonumber(debt)
    local function save()
      redis.call('SET', key, string.format('%d %.0f', updated, debt), 'PX', ARGV[1])
    end`;

export const scripts: Record<RateLimitAlgorithm, { take: Script; refund: Script }> = {
  "sliding-window-counter": {
    take: script(`${counter}
      local max = tonumber(ARGV[2])
      if now - start >= window then
        previous = now - start < 2 * window and current or 0
        current, start = 0, start + window
      end
      if (current == 0 and previous == 0) or now < start then start = now end
      local left = start + window - now
      local available = max - current - math.floor(previous * (left - 1) / window)
      if available >= 1 then current = current + 1 end
      save()
      local reset = left
      if current >= max then
        reset = left + window - math.ceil(max * window / current)
      elseif previous > 0 then
        local wait = left - math.ceil((max - current) * window / previous)
        if wait > 0 then reset = wait end
      end
      return { math.max(available, 0) - 1, reset, now }`),
    refund: script(`${counter}
      local at = tonumber(ARGV[2])
      if at >= start then current = math.max(0, current - 1)
      elseif at >= start - window then previous = math.max(0, previous - 1) end
      save()`),
  },

  "token-bucket": {
    take: script(`${bucket}
      local max = tonumber(ARGV[2])
      debt = math.max(0, math.min(debt, max * window) - math.max(0, now - updated) * max)
      updated = now
      local available = max - math.ceil(debt / window)
      if available >= 1 then debt = debt + window end
      save()
      local part = debt % window
      return { available - 1, math.ceil((part > 0 and part or window) / max), now }`),
    refund: script(`${bucket}
      if now - ARGV[2] < window then
        debt = math.max(0, debt - window)
        save()
      end`),
  },

  // Stored as a list of times, oldest first.
  "sliding-window-log": {
    take: script(`
      local max = tonumber(ARGV[2])
      while tonumber(redis.call('LINDEX', key, 0) or now) <= now - window do
        redis.call('LPOP', key)
      end
      local count = redis.call('LLEN', key)
      if count < max then
        redis.call('RPUSH', key, string.format('%d', now))
        redis.call('PEXPIRE', key, ARGV[1])
      end
      local blocking = redis.call('LINDEX', key, math.max(0, count - max))
      return { math.max(max - count, 0) - 1, blocking + window - now, now }`),
    refund: script(`redis.call('LREM', key, -1, ARGV[2])`),
  },
};
