{-# LANGUAGE Strict #-}
module Main (main) where
import Data.Bits
fib :: Int -> (Int -> Int) -> Int
fib 0 k = k 0
fib 1 k = k 1
fib n k = fib (n - 1) (\a -> fib (n - 2) (\b -> k (a + b)))
main = print (fib 32 (.&. 0xFFFFFF))
