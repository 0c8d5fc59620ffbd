-- Sends the lines of a file in turn: a key, a tab and a JSON body. With "check", counts GraphQL errors too.
local requests, sent, threads = {}, 0, {}
failures = 0

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  for line in io.lines(args[1]) do
    local key, body = line:match("^(.-)\t(.*)$")
    local headers = { ["Content-Type"] = "application/json", ["Authorization"] = "Bearer " .. key }
    table.insert(requests, wrk.format("POST", nil, headers, body))
  end
  if args[2] == "check" then
    response = function(_, _, body)
      if body:find('"errors":', 1, true) then failures = failures + 1 end
    end
  end
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end

function done(summary, latency)
  local errors = summary.errors
  local failed = threads[1]:get("failures") + errors.status + errors.connect + errors.read + errors.write
  print(string.format('{"rate":%f,"p99":%f,"failed":%d}',
    summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000, failed))
end
