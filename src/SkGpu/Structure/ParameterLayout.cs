namespace SkGpu.Structure;

/// <summary>What a search may move.</summary>
/// <param name="Given">These stay as they are.</param>
/// <param name="NoiseRange">The factors by which the noise scale may move, if it is free.</param>
/// <param name="KeepsNeighboursRelated">Whether a scale stops short of making an input's typical neighbours unrelated.</param>
internal sealed record Freedom(GivenParameters Given, (double Lower, double Upper)? NoiseRange, bool KeepsNeighboursRelated)
{
    /// <summary>Whether τ², the scales and the bends have their weak priors.</summary>
    public bool HasPriors { get; init; }

    /// <summary>What is known of the noise scale, apart from the means.</summary>
    public NoisePrior? NoisePrior { get; init; }

    /// <summary>The least scale of an input that is a number, where the solver cannot afford a longer support.</summary>
    public double SmallestScale { get; init; }
}

/// <summary>
/// The parameters of one candidate model, in named blocks: τ², the noise scale, the shape, the scales and the bends. A block that
/// is free states its transform, bounds, starts and prior here. A position holds one coordinate for each free parameter.
/// </summary>
internal sealed class ParameterLayout
{
    /// <summary>τ², relative to the variance of the means.</summary>
    public const double SmallestVariance = 1e-12, LargestVariance = 1e8;

    // The restricted likelihood can rise without end as τ² and the ranges grow together. Predictions gain only rounding error.
    private const double LargestRestrictedVariance = 1e4;

    /// <summary>The prior of ln τ². A smooth response is a small part of a surface that varies far more.</summary>
    public const double TypicalLogVariance = 2.5, LogVarianceDeviation = 1.7;

    // The prior expects the correlation to halve over this share of the span of a single input.
    private const double SmoothReach = 0.56, RoughReach = 0.69;

    // Levels are expected to be more alike than an input's two ends, by this much in the log scale. The prior is narrow, since
    // levels that agree where the runs are quiet would otherwise be taken as equal everywhere.
    private const double LevelsCloser = 0.5, LevelsDeviation = 0.3;

    private const double LargestBend = 7;

    // At the lower bound, an input's whole span takes about 1e-8 off the correlation.
    private const double SmallestSmoothScale = 1e-4, SmallestRoughScale = 1e-8;

    // At the upper bound, the two nearest values of an input are this many half-correlation distances apart.
    private const double FarApart = 30, LargestScale = 1e7;

    // The same for typical neighbours.
    private const double TypicallyApart = 2;

    private readonly Problem problem;
    private readonly Freedom freedom;
    private readonly ParameterRow fixedRow;
    private readonly (int[] Block, IPrior Prior)[] priors;

    // The power of d by which distances grow with the number of inputs: ½ where they add as squares, else 1.
    private readonly double dimensionPower;
    private readonly double smallestScale;

    /// <param name="problem">Its design sets the bounds.</param>
    /// <param name="freedom">Which parameters are given.</param>
    /// <param name="bent">The inputs whose bends are free.</param>
    public ParameterLayout(Problem problem, Freedom freedom, int[] bent)
    {
        (this.problem, this.freedom, Bent) = (problem, freedom, bent);
        Covariance covariance = problem.Covariance;
        double shape = covariance.Shapes is { } shapes ? freedom.Given.Shape ?? shapes.Start : 0;
        bool isSmooth = covariance.IsFlatAtOrigin(shape);
        HalfDistance = covariance.HalfDistance(shape);
        dimensionPower = isSmooth ? 0.5 : 1;
        smallestScale = isSmooth && !covariance.HasShape ? SmallestSmoothScale : SmallestRoughScale;
        fixedRow = FixedRow(shape);
        Free = [.. VarianceBlock(), .. NoiseBlock(), .. ShapeBlock(), .. ScaleBlock(), .. BendBlock()];
        int[] categories = [.. Enumerable.Range(0, problem.Inputs).Where(problem.Box.Varies).Select(problem.Box.CategoryOf)];
        int inputs = categories.Count(own => own < 0) + categories.Where(own => own >= 0).Distinct().Count();
        double reach = isSmooth ? SmoothReach : RoughReach;
        TypicalScale = Math.Log(HalfDistance / reach) - dimensionPower * Math.Log(Math.Max(inputs, 1));
        priors = [.. from place in Enumerable.Range(0, Free.Length)
                     let name = Free[place].Name
                     let category = name.Kind == ParameterKind.Scale ? problem.Box.CategoryOf(name.Input) : -1
                     group place by (name.Kind, Category: category) into block
                     let prior = PriorOf(block.Key.Kind, block.Key.Category >= 0)
                     where prior is not null
                     select (block.ToArray(), prior)];
    }

    public int[] Bent { get; }

    public FreeParameter[] Free { get; }

    public double[] Lower => Array.ConvertAll(Free, parameter => parameter.Lower);

    public double[] Upper => Array.ConvertAll(Free, parameter => parameter.Upper);

    /// <inheritdoc cref="Covariance.HalfDistance"/>
    public double HalfDistance { get; }

    /// <summary>The log scale at which an input's whole span takes only about 1e-4 off the correlation.</summary>
    public double FlatScale => Math.Log(HalfDistance) - 9 * dimensionPower;

    /// <summary>The log scale that the prior expects. Reaches grow with the number of inputs, as distances do.</summary>
    public double TypicalScale { get; }

    /// <summary>The position at the centre of the priors.</summary>
    public double[] Typical => Array.ConvertAll(Free, parameter => parameter.Clamp(parameter.Kind switch
    {
        ParameterKind.Variance => TypicalLogVariance,
        ParameterKind.Scale => TypicalScale,
        ParameterKind.Shape => Math.Log(problem.Covariance.Shapes!.Start),
        _ => 0,
    }));

    /// <summary>The size of a typical move along each coordinate, under the priors.</summary>
    public double[] Moves => Array.ConvertAll(Free, parameter => parameter.Kind switch
    {
        ParameterKind.Variance => LogVarianceDeviation,
        ParameterKind.NoiseScale => 1 / Math.Sqrt(freedom.NoisePrior!.Weight + 0.5),
        _ => 1,
    });

    /// <inheritdoc cref="Freedom.SmallestScale"/>
    public double LeastAfforded => freedom.SmallestScale;

    public bool IsFree(ParameterKind kind) => Array.Exists(Free, parameter => parameter.Kind == kind);

    public void WriteRow(ReadOnlySpan<double> position, ParameterRow row)
    {
        fixedRow.Values.CopyTo(row.Values, 0);
        for (int i = 0; i < Free.Length; i++)
            row[Free[i].Name] = Free[i].ToValue(position[i]);

        // A level without runs has no say in the likelihood. It may be as unlike the others as any is, or as an input's two ends
        // are.
        foreach (int[] category in freedom.Given.Theta is null ? problem.Box.Categories : [])
        {
            double largest = Math.Max(category.Max(input => row.Scale(input)), Math.Exp(TypicalScale));
            foreach (int input in category.Where(input => !problem.Box.Varies(input)))
                row.Scale(input) = largest;
        }
    }

    public ParameterRow ToRow(ReadOnlySpan<double> position)
    {
        ParameterRow row = fixedRow.Copy();
        WriteRow(position, row);
        return row;
    }

    /// <summary>The nearest position within the bounds.</summary>
    public double[] ToPosition(ParameterRow row) =>
        Array.ConvertAll(Free, parameter => parameter.ToCoordinate(row[parameter.Name]));

    /// <summary>A position in another layout, with its scales keeping their place beside the prior's.</summary>
    public double[] PositionLike(ParameterLayout other, double[] position)
    {
        ParameterRow row = other.ToRow(position);
        for (int input = 0; input < row.Inputs; input++)
            row.Scale(input) *= Math.Exp(TypicalScale - other.TypicalScale);
        return ToPosition(row);
    }

    /// <summary>A plausible position, from a point of a unit cube whose first coordinate is common to all parameters.</summary>
    public double[] Start(double[] unit) =>
        [.. Free.Select((parameter, i) => parameter.Clamp(parameter.Start(unit[1 + i % (unit.Length - 1)], unit[0])))];

    /// <summary>Also adds its derivative by each coordinate to <paramref name="gradient"/>.</summary>
    public double LogPrior(ReadOnlySpan<double> position, Span<double> gradient)
    {
        double sum = 0;
        Span<double> coordinates = stackalloc double[Free.Length], derivatives = stackalloc double[Free.Length];
        foreach ((int[] block, IPrior prior) in priors)
        {
            for (int i = 0; i < block.Length; i++)
                (coordinates[i], derivatives[i]) = (position[block[i]], gradient[block[i]]);
            sum += prior.LogDensity(coordinates[..block.Length], derivatives[..block.Length]);
            for (int i = 0; i < block.Length; i++)
                gradient[block[i]] = derivatives[i];
        }
        return sum;
    }

    public double LogPrior(ReadOnlySpan<double> position) => priors.Length == 0 ? 0 : LogPrior(position, new double[Free.Length]);

    private IPrior? PriorOf(ParameterKind kind, bool isOfLevels) => kind switch
    {
        ParameterKind.NoiseScale => freedom.NoisePrior,
        _ when !freedom.HasPriors => null,
        ParameterKind.Variance => new NormalPrior(TypicalLogVariance, LogVarianceDeviation),
        ParameterKind.Scale when isOfLevels => new ScalePrior(TypicalScale - LevelsCloser, LevelsDeviation),
        ParameterKind.Scale => new ScalePrior(TypicalScale),
        ParameterKind.Bend => new BendPrior(),
        _ => null,
    };

    private ParameterRow FixedRow(double shape)
    {
        GivenParameters given = freedom.Given;
        var row = ParameterRow.Create(problem.Inputs);
        row.Variance = given.Tau2 is { } tau2 ? problem.ToVariance(tau2) : 1;
        row.Shape = shape;
        for (int input = 0; input < problem.Inputs; input++)
        {
            row.Scale(input) = given.Theta is { } theta ? problem.ToScale(theta[input], input) : smallestScale;
            row.Bend(input) = given.Bends?[input] ?? 0;
        }
        return row;
    }

    private IEnumerable<FreeParameter> VarianceBlock()
    {
        double largest = problem.IsRestricted && !freedom.HasPriors ? LargestRestrictedVariance : LargestVariance;
        if (freedom.Given.Tau2 is null)
            yield return FreeParameter.Positive(Parameter.Variance, SmallestVariance, largest, (own, _) => 3 * own - 1);
    }

    private IEnumerable<FreeParameter> NoiseBlock()
    {
        if (freedom.NoiseRange is not var (smallest, largest))
            yield break;
        double from = Math.Max(Math.Log(smallest), -7), to = Math.Min(Math.Log(largest), 0.5);
        yield return FreeParameter.Positive(Parameter.NoiseScale, smallest, largest, (own, _) => from + own * (to - from));
    }

    private IEnumerable<FreeParameter> ShapeBlock()
    {
        if (problem.Covariance.Shapes is not { } shapes || freedom.Given.Shape is not null)
            yield break;
        double to = Math.Min(Math.Log(shapes.SearchTo), 1.5);
        yield return FreeParameter.Positive(Parameter.Shape, shapes.SearchFrom, shapes.SearchTo, (own, _) => own * to);
    }

    private IEnumerable<FreeParameter> ScaleBlock()
    {
        if (freedom.Given.Theta is not null)
            yield break;
        foreach (int input in Enumerable.Range(0, problem.Inputs).Where(problem.Box.Varies))
        {
            double smallest = Math.Max(smallestScale, problem.Box.CategoryOf(input) < 0 ? freedom.SmallestScale : 0);
            double largest = Math.Max(Math.Clamp(HalfDistance / ShortestReach(input), 1, LargestScale), 2 * smallest);
            yield return FreeParameter.Positive(Parameter.Scale(input), smallest, largest, StartingScale);
        }
    }

    private IEnumerable<FreeParameter> BendBlock() => Bent.Select(input =>
        new FreeParameter(Parameter.Bend(input), Transform.Identity, -LargestBend, LargestBend, (own, _) => 6 * own - 3));

    /// <summary>
    /// All inputs share a range, from longer than the whole region down to the spacing of the design, and each departs from
    /// that by its own. Independent ranges would leave no two points correlated when inputs are many.
    /// </summary>
    private double StartingScale(double own, double common)
    {
        int inputs = problem.Inputs;
        double longest = Math.Log(0.5 * HalfDistance) - dimensionPower * Math.Log(inputs);
        double level = longest + common * (Math.Log(3) + Math.Log(problem.ObservationCount) / inputs);
        return level + (inputs > 1 ? 3 * own - 1.5 : 0);
    }

    /// <summary>
    /// Once an input's levels look unrelated, the likelihood is the same for any shorter reach, but predictions between the
    /// levels fall back to the trend. A named family gets its plain maximum; the default fit stops short of that plateau.
    /// </summary>
    private double ShortestReach(int input)
    {
        (double least, double median) = problem.Design.Gaps(input);
        return freedom.KeepsNeighboursRelated ? median / TypicallyApart : least / FarApart;
    }
}
