namespace SkGpu.Studies;

/// <summary>What a study's simulator takes, and what it returns after the response.</summary>
internal sealed class StudyColumns
{
    public StudyColumns(StudyOptions options)
    {
        Inputs = [.. options.Region.Select(range => range.Name)];
        IReadOnlyList<string?> gradients = options.Gradients ?? new string?[Inputs.Length];
        if (gradients.Count != Inputs.Length)
        {
            throw new BadInputException($"The gradients need one place for each input ({string.Join(", ", Inputs)}), " +
                $"even if it has no derivative, and they have {gradients.Count}.");
        }
        int[] differentiated = [.. Enumerable.Range(0, Inputs.Length).Where(input => gradients[input] is not null)];
        if (options.Gradients is not null && differentiated.Length == 0)
            throw new BadInputException("The gradients name no column. Name at least one, or leave them out.");

        // The runs of an earlier study may have varied it.
        InputRange[] held = [.. differentiated.Select(input => options.Region[input]).Where(range => range.Width == 0)];
        if (held.Length > 0 && !File.Exists(options.LogPath))
        {
            throw new BadInputException(
                $"'{held[0].Name}' has a gradient and only one value. Vary it, or leave its gradient out.");
        }
        ExtraOutputs = [.. gradients.OfType<string>()];
        GradientInputs = [.. differentiated.Select(input => Inputs[input])];
        Roles = string.Join(' ', ["y", .. differentiated.Select(input => $"dy/dx{input + 1}")]);
    }

    public string[] Inputs { get; }

    /// <summary>The names of the numbers that follow the response.</summary>
    public string[] ExtraOutputs { get; }

    /// <summary>The inputs that have a derivative.</summary>
    public string[] GradientInputs { get; }

    /// <summary>What the outputs are: "y dy/dx2" is the response and its derivative by the second input.</summary>
    public string Roles { get; }

    /// <summary>The runs that succeeded, of which there must be one.</summary>
    public Observations Observe(IEnumerable<StudyRun> runs, string response)
    {
        var builder = new ObservationsBuilder(Inputs, response, GradientInputs);
        foreach (StudyRun run in runs)
        {
            if (run.Response is not { } value)
                continue;
            if (GradientInputs.Length > 0)
                builder.AddWithGradient([.. run.Inputs], value, [.. run.ExtraOutputs]);
            else
                builder.Add([.. run.Inputs], value);
        }
        return builder.Build();
    }

    /// <summary>One run of the kind that the study will make.</summary>
    public Observations Example(double[] point) =>
        Observe([new(1, 1, 1, point, 0, null) { ExtraOutputs = new double[ExtraOutputs.Length] }], RunLog.DefaultResponse);
}
