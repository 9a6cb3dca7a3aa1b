using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Planning;

/// <summary>
/// Every offer at every point of a shortlist, numbered offer after offer, and what each would teach of one output's highest
/// level. With one offer, the choices are the points.
/// </summary>
internal sealed class RunChoices
{
    private readonly int count, watchedCount;
    private readonly double[] noises;

    /// <param name="models">One for each output.</param>
    /// <param name="output">The one that is looked at.</param>
    /// <param name="offers">The highest level first.</param>
    /// <param name="points">The shortlist.</param>
    /// <param name="watched">Points that a score only refers to. In the lookahead they follow the shortlist.</param>
    /// <param name="nodes">Where the highest level's MSE is averaged.</param>
    /// <param name="context">Gives the device.</param>
    public RunChoices(IReadOnlyList<Metamodel> models, int output, RunOffer[] offers, double[][] points, double[][] watched,
        Quadrature? nodes, RunContext context)
    {
        (count, watchedCount, Offers) = (points.Length, watched.Length, offers);
        Points = [.. offers.SelectMany(_ => points)];
        double[] coordinates = Vectors.Flatten(points);
        noises = [.. offers.SelectMany(offer => offer.Noises(output, coordinates, context))];
        if (offers.Length == 1)
        {
            Lookahead = new(models[output].Latent, [.. points, .. watched], nodes, context);
            return;
        }
        var model = (FidelityModel)models[output];
        Block[] rows =
        [
            new(offers[0].Place, Vectors.Flatten([.. points, .. watched])),
            .. offers.Skip(1).Select(offer => new Block(offer.Place, coordinates)),
        ];
        Block[] columns = nodes is null ? rows : [.. rows, new(offers[0].Place, nodes.Points)];
        Lookahead = new(Covariances(model, rows, columns, context), Points.Length + watchedCount, model.Latent.Variance, nodes);
    }

    public RunOffer[] Offers { get; }

    /// <summary>Each choice's point.</summary>
    public double[][] Points { get; }

    /// <summary>Its candidates start with the highest level at the shortlist, and then at the watched points.</summary>
    public Lookahead Lookahead { get; }

    public PlannedMean this[int choice] => new(choice % count, choice < count ? choice : choice + watchedCount, noises[choice]);

    public RunOffer OfferOf(int choice) => Offers[choice / count];

    /// <summary>How far a choice would lower the highest level's MSE at its own point.</summary>
    public double OwnFall(int choice)
    {
        (int point, int source, double noise) = this[choice];
        return Lookahead.Fall(source, noise, point);
    }

    public void Observe(int choice) => Lookahead.Observe(this[choice].Source, noises[choice]);

    /// <summary>One matrix of all the blocks, over τ².</summary>
    private static double[] Covariances(FidelityModel model, Block[] rows, Block[] columns, RunContext context)
    {
        int Size(Block block) => block.Points.Length / model.Data.InputCount;
        int width = columns.Sum(Size), top = 0;
        double[] matrix = new double[checked(rows.Sum(Size) * width)];
        foreach (Block above in rows)
        {
            int left = 0;
            foreach (Block beside in columns)
            {
                double[] part = model.Outputs.Covariances(above.Level, above.Points, beside.Level, beside.Points, context);
                for (int row = 0; row < Size(above); row++)
                    Array.Copy(part, row * Size(beside), matrix, (top + row) * width + left, Size(beside));
                left += Size(beside);
            }
            top += Size(above);
        }
        Vectors.Scale(matrix, 1 / model.Latent.Variance);
        return matrix;
    }

    private sealed record Block(int Level, double[] Points);
}

/// <summary>The mean of a choice's runs, as a lookahead sees it.</summary>
/// <param name="Point">The candidate that is the highest level at the runs' point.</param>
/// <param name="Source">The candidate that the runs observe: the same, or a lower level there.</param>
/// <param name="Noise">The mean's variance.</param>
internal readonly record struct PlannedMean(int Point, int Source, double Noise);
