using SkGpu.Data;

namespace SkGpu.Studies;

/// <summary>What a study's simulator takes, and what it returns after the first response.</summary>
internal sealed class StudyColumns
{
    public StudyColumns(StudyOptions options)
    {
        Inputs = [.. options.Region.Select(range => range.Name)];
        IsJoint = options.Joint;
        int[] differentiated = Differentiated(options);
        OtherResponses = [.. options.Responses.Skip(1)];
        ExtraOutputs = [.. OtherResponses, .. options.Gradients?.OfType<string>() ?? []];
        GradientInputs = [.. differentiated.Select(input => Inputs[input])];
        Roles = new([.. options.Region.Select(range => range.Kind)], 1 + OtherResponses.Length, differentiated,
            options.CommonRandomNumbers);
    }

    public string[] Inputs { get; }

    /// <summary>Whether the responses are fitted jointly, so that a run may leave some out.</summary>
    public bool IsJoint { get; }

    /// <summary>The names of the responses after the first.</summary>
    public string[] OtherResponses { get; }

    /// <summary>The names of the numbers that follow the first response: the others, and then its derivatives.</summary>
    public string[] ExtraOutputs { get; }

    /// <summary>The inputs that have a derivative.</summary>
    public string[] GradientInputs { get; }

    public LogRoles Roles { get; }

    /// <summary>A setting in words, with levels by name.</summary>
    public static string Describe(IReadOnlyList<InputRange> region, IEnumerable<double> inputs) =>
        string.Join(", ", region.Zip(inputs, (range, value) => $"{range.Name} = {range.Kind.Format(value)}"));

    /// <summary>One response of the runs that succeeded, of which there must be one.</summary>
    /// <param name="runs">In any order.</param>
    /// <param name="name">What to call it.</param>
    /// <param name="response">Its place, from 0.</param>
    public Observations Observe(IEnumerable<StudyRun> runs, string name, int response = 0)
    {
        bool hasGradients = response == 0 && GradientInputs.Length > 0;
        var builder = new ObservationsBuilder(Inputs, name, hasGradients ? GradientInputs : []);
        foreach (StudyRun run in runs)
        {
            double value = run.Output(response);
            if (double.IsNaN(value))
                continue;
            if (hasGradients)
                builder.AddWithGradient([.. run.Inputs], value, [.. run.ExtraOutputs.Skip(OtherResponses.Length)]);
            else if (Roles.SharesSeeds)
                builder.Add([.. run.Inputs], value, run.Seed.ToString(System.Globalization.CultureInfo.InvariantCulture));
            else
                builder.Add([.. run.Inputs], value);
        }
        return builder.Build().WithKinds(Roles.Kinds);
    }

    /// <summary>The same runs that made these observations of each response, with the values of each run together.</summary>
    public static JointObservations Together(IEnumerable<StudyRun> runs, Observations[] responses) => new(responses,
    [
        .. runs.Where(run => run.Response is not null).OrderBy(run => run.Number)
            .Select(run => new JointRow([.. run.Inputs], [.. responses.Select((_, response) => run.Output(response))], 1)),
    ]);

    /// <summary>One run of the kind that the study will make.</summary>
    public Observations Example(double[] point) =>
        Observe([new(1, 1, 1, point, 0, null) { ExtraOutputs = new double[ExtraOutputs.Length] }], RunLog.DefaultResponse);

    private int[] Differentiated(StudyOptions options)
    {
        if (options.Gradients is not { } gradients)
            return [];
        if (gradients.Count != Inputs.Length)
        {
            throw new BadInputException($"The gradients need one place for each input ({string.Join(", ", Inputs)}), " +
                $"even if it has no derivative, and they have {gradients.Count}.");
        }
        int[] differentiated = [.. Enumerable.Range(0, Inputs.Length).Where(input => gradients[input] is not null)];
        if (differentiated.Length == 0)
            throw new BadInputException("The gradients name no column. Name at least one, or leave them out.");
        if (options.CommonRandomNumbers)
            throw new BadInputException("Gradients cannot go with common random numbers. Leave out one of the two.");
        foreach (InputRange range in differentiated.Select(input => options.Region[input]))
        {
            if (range.Kind.IsCategory)
                throw new BadInputException($"'{range.Name}' is a category, so it has no derivative. Leave its gradient out.");

            // The runs of an earlier study may have varied it.
            if (range.Width == 0 && !File.Exists(options.LogPath))
                throw new BadInputException($"'{range.Name}' has a gradient and only one value. Vary it, or leave that out.");
        }
        return differentiated;
    }
}
