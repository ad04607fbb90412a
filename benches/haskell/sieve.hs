{-# LANGUAGE Strict #-}
module Main (main) where
import Data.Bits
data Seq = Cons Int Seq | Nil
range :: Int -> Int -> Seq
range _ 0 = Nil
range from count = Cons from (range (from + 1) (count - 1))
keeping :: (Int -> Int) -> Seq -> Seq
keeping _ Nil = Nil
keeping keep (Cons x xs) = if keep x == 0 then keeping keep xs else Cons x (keeping keep xs)
fold _ total Nil = total
fold f total (Cons x xs) = fold f (f total x) xs
sieve Nil = Nil
sieve (Cons p xs) = Cons p (sieve (keeping (`rem` p) xs))
main = print (fold (\total x -> (total + x) .&. 0xFFFFFF) 0 (sieve (range 2 39998)))
