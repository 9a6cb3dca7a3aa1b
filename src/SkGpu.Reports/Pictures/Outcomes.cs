using ScottPlot;
using SkGpu.Numerics;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>The distribution of an output whose inputs are uncertain, and where its variance comes from.</summary>
internal static class Outcomes
{
    private const int Bins = 40, CurvePoints = 400;

    // A long tail would squeeze the rest into one bin.
    private const double Tail = 0.001, Level = 0.95;

    public static Figure Draw(string response, PropagationOptions options, PropagationResult result)
    {
        double[] outputs = [.. result.Draws.Select(draw => draw.Output).Order()];
        double Quantile(double share) => outputs[(int)Math.Round(share * (outputs.Length - 1))];
        double[] marked = [.. options.Thresholds, .. result.Quantiles.Select(quantile => quantile.Value)];
        Axis values = Axis.Around(response, [Quantile(Tail), Quantile(1 - Tail), .. marked], 0);
        Axis across = Axis.Around(response, [values.From, values.To], 0.02);

        var cumulative = new Panel(across, new("Probability of at most this", -0.02, 1.02));
        double[] shares = [.. Enumerable.Range(0, CurvePoints + 1).Select(step => (double)step / CurvePoints)];
        cumulative.Line([.. shares.Select(Quantile)], shares, Hues.Model);
        AddAnswers(cumulative, options, result);
        Key answers = new(Mark.Dot, Hues.Data, $"Quantile or threshold, with its {Words.Percent(Level)} interval");
        int hidden = outputs.Count(output => output < values.From || output > values.To);
        return new($"The distribution of {(options.IncludesNoise ? "one run of" : "the mean")} {response}",
            $"Mean {Words.Number(result.Mean.Value)}, standard deviation {Words.Number(result.StandardDeviation.Value)}, " +
            $"from {Words.Count(outputs.Length, "draw")}.{(hidden > 0 ? $" The axis leaves out {hidden} in the tails." : "")}",
            marked.Length == 0 ? [] : [answers],
            [Histogram(outputs, values, across), cumulative, Sources(options, result)]);
    }

    private static Panel Histogram(double[] outputs, Axis values, Axis across)
    {
        double width = (values.To - values.From) / Bins;
        var shares = new double[Bins];
        foreach (double output in outputs.Where(output => output >= values.From && output <= values.To))
            shares[Math.Min((int)((output - values.From) / width), Bins - 1)] += 1.0 / outputs.Length;
        var panel = new Panel(across, new("Share of the draws", 0, 1.05 * shares.Max()));
        foreach ((int bin, double share) in shares.Index())
        {
            double left = values.From + bin * width;
            panel.Band([left + 0.05 * width, left + 0.95 * width], [(0, share), (0, share)], Hues.Bar);
        }
        return panel;
    }

    /// <summary>A quantile is uncertain across, and a threshold's probability upwards.</summary>
    private static void AddAnswers(Panel panel, PropagationOptions options, PropagationResult result)
    {
        double reach = Special.TwoSidedQuantile(Level);
        double[] Ends(OutputStatistic at) => [at.Value - reach * at.StandardError, at.Value + reach * at.StandardError];
        List<Coordinates> dots = [];
        foreach ((double share, OutputStatistic quantile) in options.Quantiles.Zip(result.Quantiles))
        {
            panel.Line(Ends(quantile), [share, share], Hues.Data, 1.4f);
            dots.Add(new(quantile.Value, share));
        }
        foreach ((double threshold, OutputStatistic above) in options.Thresholds.Zip(result.Probabilities))
        {
            panel.Line([threshold, threshold], [.. Ends(above).Select(end => Math.Clamp(1 - end, 0, 1))], Hues.Data, 1.4f);
            dots.Add(new(threshold, 1 - above.Value));
        }
        panel.Dots(dots, Hues.Data, rim: Colors.White);
    }

    private static Panel Sources(PropagationOptions options, PropagationResult result)
    {
        (string Name, double Variance)[] parts =
        [
            ("The uncertain inputs", result.InputVariance),
            .. options.IncludesNoise ? [("The noise of a run", result.NoiseVariance)] : ((string, double)[])[],
            ("The model's own error", result.ModelVariance),
        ];
        double total = parts.Sum(part => part.Variance);
        var panel = new Panel(new("Share of the variance", 0, 1), new("", -2.7, 0.55) { HasTicks = false });
        foreach ((int rank, (string name, double variance)) in parts.Index())
        {
            double share = total > 0 ? variance / total : 0;
            panel.Band([0, share], [(-rank - 0.4, -rank), (-rank - 0.4, -rank)], Hues.Bar);
            panel.Note($"{name}: {Words.Percent(Math.Round(share, 3))}", 0, -rank);
        }
        return panel;
    }
}
