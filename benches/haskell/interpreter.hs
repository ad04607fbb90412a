{-# LANGUAGE Strict #-}
module Main (main) where
data Term = Lit Int | Var Int | Add Term Term | Sub Term Term | Less Term Term | If Term Term Term | Fun Term | App Term Term
data Value = Num Int | Closure Term Env
data Env = Cons Value Env | Nil
find :: Int -> Env -> Value
find 0 (Cons value _) = value
find i (Cons _ rest) = find (i - 1) rest
find _ Nil = Num 0
number (Num n) = n
number _ = 0
eval (Lit n) _ = Num n
eval (Var i) env = find i env
eval (Add a b) env = Num (number (eval a env) + number (eval b env))
eval (Sub a b) env = Num (number (eval a env) - number (eval b env))
eval (Less a b) env = Num (fromEnum (number (eval a env) < number (eval b env)))
eval (If c t e) env = if number (eval c env) == 0 then eval e env else eval t env
eval (Fun body) env = Closure body env
eval (App f a) env = enter (eval f env) (eval a env)
enter (Closure body env) argument = eval body (Cons argument env)
enter other _ = other
again k = App (App (Var 1) (Var 1)) (Sub (Var 0) (Lit k))
step one = Fun (Fun (If (Less (Var 0) (Lit 2)) (Var 0) (Add (again one) (again 2))))
main = print (number (eval (App (App (step 1) (step 1)) (Lit 31)) Nil))
