{-# LANGUAGE Strict #-}
module Main (main) where
import Data.Bits
data Seq = Cons Int Seq | Nil
data Halves = Halves Seq Seq
random :: Int -> Int -> Seq
random 0 _ = Nil
random n seed = Cons seed (random (n - 1) ((seed * 1664525 + 12345) .&. 0xFFFFFF))
split _ Nil = Halves Nil Nil
split pivot (Cons x xs) = case split pivot xs of
  Halves low high -> if x < pivot then Halves (Cons x low) high else Halves low (Cons x high)
append Nil ys = ys
append (Cons x xs) ys = Cons x (append xs ys)
sort Nil = Nil
sort (Cons x xs) = case split x xs of Halves low high -> append (sort low) (Cons x (sort high))
digest Nil total = total
digest (Cons x xs) total = digest xs ((total * 31 + x) .&. 0xFFFFFF)
main = print (digest (sort (random 300000 1)) 0)
