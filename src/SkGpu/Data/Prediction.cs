using static System.FormattableString;

namespace SkGpu;

/// <summary>The model's answer at one point.</summary>
/// <param name="Mean">The predicted mean response.</param>
/// <param name="Mse">The mean squared error of that prediction. It does not include the noise of a new replication.</param>
public readonly record struct Prediction(double Mean, double Mse);

/// <summary>How many predictions deserve doubt. Tallies of several batches add up.</summary>
/// <param name="Points">All that were predicted.</param>
/// <param name="Extrapolated">Those outside the range of the data, by more than 2% of it, in some input.</param>
/// <param name="Uninformed">
/// Those so far from any design point that they are little more than the trend. Counted only with the MSE.
/// </param>
public readonly record struct PredictionTally(long Points, long Extrapolated, long Uninformed)
{
    /// <summary>The counts in plain words, with what to do.</summary>
    public IReadOnlyList<ModelWarning> Warnings
    {
        get
        {
            var warnings = new List<ModelWarning>();
            if (Extrapolated > 0)
            {
                warnings.Add(new(WarningKind.Extrapolation, Invariant(
                    $"Extrapolation at {Extrapolated:N0} of {Points:N0} points, which lie outside the range of the data. ") +
                    "Kriging drifts back to its trend there. Simulate in that region before you rely on them."));
            }
            if (Uninformed > Extrapolated)
            {
                warnings.Add(new(WarningKind.ReversionToMean,
                    Invariant($"{Uninformed:N0} of {Points:N0} predictions revert to the mean, ") +
                    "because no design point is near enough to inform them. Simulate where the MSE is largest."));
            }
            return warnings;
        }
    }

    /// <summary>Both batches together.</summary>
    public static PredictionTally operator +(PredictionTally a, PredictionTally b) =>
        new(a.Points + b.Points, a.Extrapolated + b.Extrapolated, a.Uninformed + b.Uninformed);
}
