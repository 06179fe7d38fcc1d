-- Grows a random forest of decision trees on generated loan applications, and scores it on ones it has not seen.
local TRAINING_SIZE, TEST_SIZE, DEPTH_LIMIT = 1200, 1500, 7
local TREE_COUNT = 23
local FEATURES = { "age", "income", "debt", "tenure", "missed", "savings" }

local seed = 2001
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function build(n, f)
  local list = {}
  for i = 1, n do list[i] = f(i) end
  return list
end

local function filter(list, keep)
  local kept = {}
  for _, x in ipairs(list) do
    if keep(x) then kept[#kept + 1] = x end
  end
  return kept
end

local function count(list, wanted)
  local n = 0
  for _, x in ipairs(list) do
    if wanted(x) then n = n + 1 end
  end
  return n
end

local function random_loan()
  local loan = { age = 18 + random(60), income = 10 + random(90) + random(90), debt = random(100),
                 tenure = random(30), missed = random(1 + random(6)), savings = random(250) }
  local strain = math.floor(loan.debt * 100 / loan.income) + 25 * loan.missed + (loan.tenure < 3 and 30 or 0) + random(50)
  loan.repaid = strain < 85 + math.floor(loan.savings / 5)
  return loan
end

local function repaid(loan) return loan.repaid end

local function gini(good, size) return 2 * good * (size - good) / size end

local function best_split(loans, feature, best)
  local size, good, good_seen = #loans, count(loans, repaid), 0
  local sorted = build(size, function(i) return loans[i] end)
  table.sort(sorted, function(a, b) return a[feature] < b[feature] end)
  for seen = 1, size - 1 do
    local here = sorted[seen][feature]
    if sorted[seen].repaid then good_seen = good_seen + 1 end
    if here ~= sorted[seen + 1][feature] then
      local impurity = gini(good_seen, seen) + gini(good - good_seen, size - seen)
      if not best or impurity < best.impurity then best = { feature = feature, threshold = here, impurity = impurity } end
    end
  end
  return best
end

local function some_features(wanted)
  local pool = build(#FEATURES, function(i) return FEATURES[i] end)
  return build(wanted, function() return table.remove(pool, random(#pool) + 1) end)
end

local function grow(loans, depth)
  local size, good, best = #loans, count(loans, repaid), nil
  if depth < DEPTH_LIMIT and size >= 8 and good > 0 and good < size then
    for _, feature in ipairs(some_features(3)) do best = best_split(loans, feature, best) end
  end
  if not best then return { verdict = 2 * good >= size } end
  local feature, threshold = best.feature, best.threshold
  local low = grow(filter(loans, function(loan) return loan[feature] <= threshold end), depth + 1)
  local high = grow(filter(loans, function(loan) return loan[feature] > threshold end), depth + 1)
  return { feature = feature, threshold = threshold, low = low, high = high }
end

local function resample(loans)
  return build(#loans, function() return loans[random(#loans) + 1] end)
end

local function predict(tree, loan)
  while tree.feature do tree = loan[tree.feature] <= tree.threshold and tree.low or tree.high end
  return tree.verdict
end

local function vote(trees, loan)
  return 2 * count(trees, function(tree) return predict(tree, loan) end) > #trees
end

local function add_questions(tree, asked)
  if tree.feature then
    asked[#asked + 1] = tree.feature
    add_questions(tree.low, asked)
    add_questions(tree.high, asked)
  end
end

local training = build(TRAINING_SIZE, random_loan)
local unseen = build(TEST_SIZE, random_loan)
local trees = build(TREE_COUNT, function() return grow(resample(training), 0) end)

local function correct(judge, model)
  return count(unseen, function(loan) return judge(model, loan) == loan.repaid end)
end

print(("%d of %d unseen loans were repaid"):format(count(unseen, repaid), TEST_SIZE))
print(("one tree gets %d right, and %d trees get %d"):format(correct(predict, trees[1]), TREE_COUNT, correct(vote, trees)))
local asked = {}
for _, tree in ipairs(trees) do add_questions(tree, asked) end
print("questions: " .. table.concat(build(#FEATURES, function(i)
  return FEATURES[i] .. " " .. count(asked, function(f) return f == FEATURES[i] end)
end), ", "))
