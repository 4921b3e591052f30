"""Models as data: predictors, the model file, explanations, and estimators that scikit-learn lacks."""
