{-# LANGUAGE Strict #-}
module Main (main) where
import Data.Bits
data Trie = Empty | Count Int | Fork Trie Trie
bump :: Int -> Int -> Trie -> Trie
bump 0 _ (Count n) = Count (n + 1)
bump 0 _ _ = Count 1
bump d key (Fork zero one)
  | key .&. 1 == 0 = Fork (bump (d - 1) (key `unsafeShiftR` 1) zero) one
  | otherwise = Fork zero (bump (d - 1) (key `unsafeShiftR` 1) one)
bump d key _ = bump d key (Fork Empty Empty)
fill :: Int -> Int -> Trie -> Trie
fill 0 _ trie = trie
fill n seed trie = fill (n - 1) ((seed * 1664525 + 12345) .&. 0xFFFFFF) (bump 16 (seed `unsafeShiftR` 8) trie)
digest Empty = 0
digest (Count n) = n
digest (Fork zero one) = (digest zero * 31 + digest one) .&. 0xFFFFFF
main = print (digest (fill 1000000 1 Empty))
