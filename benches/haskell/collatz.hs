{-# LANGUAGE Strict #-}
module Main (main) where
steps :: Word -> Word -> Word
steps 1 count = count
steps n count
  | n `rem` 2 == 0 = steps (n `quot` 2) (count + 1)
  | otherwise = steps (n * 3 + 1) (count + 1)
longest 0 best = best
longest n best = longest (n - 1) (max best (steps n 0))
main = print (longest 1000000 0)
