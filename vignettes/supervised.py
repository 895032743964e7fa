# %% [markdown]
# # Predicting from groups of variables
#
# A panel gave 21 Loire wines 27 sensory scores. Can we predict a wine's overall quality from them, and say which scores
# matter? Ordinary regression cannot: there are more scores than wines, and many say the same thing.
#
# `lm_CLV` first clusters the scores. Each group is summarised by one new column, its **latent component**. The model
# starts from the mean quality. At each **iteration** it picks a group whose component follows what is still
# unexplained, and adds a share of that component's fit. The share is the **shrinkage**, `shrinkp`.

# %%
import matplotlib.pyplot as plt
import pandas as pd

from clustvarlv import data, lm_CLV, predict

wine = data("wine")
X, y = wine.iloc[:, 2:29], wine["Overall.quality"]

# %% [markdown]
# ## A numeric response
#
# A model looks too good on the rows that it was fitted to, the **calibration** rows. So we hold five wines back for
# **validation**, and measure the root mean squared error (RMSE) on them: the typical size of a miss. How quickly does
# it fall, with small, medium and full steps?

# %%
held_back = [2, 6, 10, 14, 18]  # Row numbers count from 1, as in R.
res = lm_CLV(X, y, shrinkp=[0.2, 0.5, 1.0], validation=True, id_test=held_back, maxiter=15)

figure, ax = plt.subplots(layout="constrained")
for model in res:
    ax.plot(model.RMSE_val, marker="o", label=f"shrinkp = {model.shrinkp}")
ax.set(xlabel="iteration", ylabel="RMSE on the validation wines", ylim=(0, None))
legend = ax.legend()

# %% [markdown]
# The mean alone, at iteration 0, misses by 0.345. Full steps halve that at once, and smaller steps get there more
# slowly. A curve ends when an iteration adds almost nothing, or at `maxiter`. Which model ends best?

# %%
final = {m.shrinkp: {"calibration": m.RMSE_cal[-1], "validation": m.RMSE_val[-1]} for m in res}
pd.DataFrame(final).rename_axis(index="RMSE", columns="shrinkp").round(3)

# %% [markdown]
# The second, with 0.160, though five wines are too few to rank errors that are so close. All do about as well on new
# wines as on their own. Which groups does the second use? A group's **importance** is the variance of quality that it
# explains.

# %%
model = res[2]
sizes = pd.Series(model.Group).map(len)
pd.DataFrame({"scores": sizes, "importance": model.GroupImp}).rename_axis("group").round(3)

# %% [markdown]
# Only two, and the first does nearly all the work: 0.172 against 0.012. What is in them? A **loading** is the weight of
# a score in its group's component.

# %%
loadings = pd.DataFrame(model.Load).add_prefix("group ").sort_values("group 1", ascending=False)
loadings.round(2).astype(object).fillna("")

# %% [markdown]
# The first group sets a good aroma, balance, smoothness and fruit against plant and spice odours and acidity. Groups
# can overlap, as they come from different levels of one tree: the second gives more weight to three members of the
# first.
#
# What does the model predict for the five wines that it has not seen? Column `A0` is the mean, `A1` uses the first
# group, and `A2` both.

# %%
unseen = X.iloc[[number - 1 for number in held_back]]
predict(res, unseen, shrinkp=0.5).predictions.assign(observed=y).round(2)

# %% [markdown]
# It puts them nearly in the right order, but is too cautious about the good ones. The best, 1POY, is predicted at 3.66
# and was rated 3.93.
#
# ## Two classes
#
# The response can also be one of two classes. Of 41 decathlon results, 28 come from the Olympic Games and 13 from the
# Decastar meeting. Can the ten events tell which is which?
#
# The **error rate** is the share put in the wrong class. The **AUC** is the chance that a random Olympic result is
# rated as more Olympic than a random Decastar one: 0.5 is guessing, and 1 is perfect.

# %%
decathlon = data("decathlon")
events, competition = decathlon.iloc[:, :10], decathlon["Competition"]
classifier = lm_CLV(events, competition, maxiter=8)
fit = classifier[1]
pd.DataFrame({"error rate": fit.error_rate_cal, "AUC": fit.rocAUC_cal}).rename_axis("iteration").T.round(2)

# %% [markdown]
# Always answering "Olympic" is wrong for 32%. After eight iterations the error rate is 20%, and the AUC 0.81. Which
# events does the model rely on?

# %%
members = pd.Series(fit.Group).str.join(", ")
pd.DataFrame({"events": members, "importance": fit.GroupImp}).rename_axis("group").round(4)

# %% [markdown]
# Above all on the 100 metres and the hurdles, which were run faster at the Games. How sure is it? Here is the
# probability of "Olympic" for four results that are all from the Decastar, as more groups are used.

# %%
predict(classifier, events.iloc[:4]).probabilities.round(2)

# %% [markdown]
# All start at 0.68, the share of Olympic results. With all six groups, Karpov and Bernard fall below one half, rightly.
# Sebrle stays just above it, and Clay looks very Olympic (0.84).
#
# So far we have judged this model on its own rows. Does it hold up if we keep every third result for validation?

# %%
checked = lm_CLV(events, competition, maxiter=8, validation=True, id_test=list(range(3, 42, 3)))[1]
errors = {"calibration": checked.error_rate_cal, "validation": checked.error_rate_val}
pd.DataFrame(errors).rename_axis("iteration").T.round(2)

# %% [markdown]
# No. The error rate falls to 21% on the calibration rows, but rises from 31% to 46% on the 13 others. That is
# **overfitting**: the model has learnt the accidents of its own rows. The wines passed this test, and the athletes
# fail it.
#
# ## Exercises
#
# 1. Hold back wines 1, 4, 8, 12 and 20 instead. How much does the validation error change? Does the model still beat
#    the mean?
# 2. With `method="local"`, only positive correlations bring scores together. Are `Plante` and `Acidity` still in the
#    first group?
# 3. `strategy="kplusone"` with `rho=0.7` removes from each group the scores that are weakly related to its component.
#    How many groups does the model use now, and are they easier to name?
# 4. Plot `checked.rocAUC_cal` and `checked.rocAUC_val` against the iteration. Do they tell the same story as the error
#    rates?
