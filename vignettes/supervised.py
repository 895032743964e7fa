# %% [markdown]
# # Supervised CLV
#
# `lm_CLV` builds a linear model from the components of groups of variables, so that correlated predictors enter
# together.

# %%
import matplotlib.pyplot as plt

from clustvarlv import data, lm_CLV, predict

# %% [markdown]
# ## A numeric response
#
# The overall quality of 21 wines, from 27 sensory scores. Five wines, numbered from 1, are kept for validation.

# %%
wine = data("wine")
X, y = wine.iloc[:, 2:29], wine["Overall.quality"]
res = lm_CLV(X, y, shrinkp=[0.2, 0.5, 1.0], validation=True, id_test=[2, 6, 10, 14, 18], maxiter=15)
print(res)

figure, ax = plt.subplots(layout="constrained")
for model in res:
    ax.plot(model.RMSE_val, label=f"shrinkp = {model.shrinkp}")
ax.set(xlabel="iteration", ylabel="RMSE on the validation wines")
legend = ax.legend()

# %% [markdown]
# The groups come by importance. Column `Aj` of the predictions uses the first j of them.

# %%
print(res[2].Group[1], res[2].GroupImp.round(3), sep="\n")
print(predict(res, X.iloc[:4], shrinkp=0.5).predictions.iloc[:, :4].round(2))

# %% [markdown]
# ## Two classes
#
# Which competition did an athlete's results come from?

# %%
decathlon = data("decathlon")
res = lm_CLV(decathlon.iloc[:, :10], decathlon["Competition"], maxiter=8)
print(res[1])
print("error rate:", res[1].error_rate_cal.round(2))
print("AUC:       ", res[1].rocAUC_cal.round(2))
print(predict(res, decathlon.iloc[:4]).probabilities.round(2))
