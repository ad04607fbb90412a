{-# LANGUAGE Strict #-}
module Main (main) where
import Data.Bits
data Seq = Cons Int Seq | Nil
text :: Int -> Int -> Seq
text 0 _ = Nil
text n seed = Cons (97 + (seed `unsafeShiftR` 8) `rem` 4) (text (n - 1) ((seed * 1664525 + 12345) .&. 0xFFFFFF))
upto _ Nil = Nil
upto i (Cons _ rest) = Cons i (upto (i + 1) rest)
row c diagonal left (Cons d ds) (Cons above rest) =
  let cost = min (diagonal + fromEnum (c /= d)) (1 + min left above) in Cons cost (row c above cost ds rest)
row _ _ _ _ _ = Nil
rows _ Nil _ previous = final 0 previous
rows i (Cons c cs) other previous = rows (i + 1) cs other (row c i (i + 1) other previous)
final x Nil = x
final _ (Cons x rest) = final x rest
main = let other = text 4000 2 in print (rows 0 (text 4000 1) other (upto 1 other))
