using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Export;

/// <summary>A model's mean and MSE as plain numbers, for a program that evaluates them elsewhere.</summary>
/// <param name="Link">From the members' mixture to the response.</param>
/// <param name="Coding">From a user's point to its coordinates, which are the inputs of all the rest.</param>
/// <param name="Design">The design points' coordinates, point after point.</param>
/// <param name="Members">The leading one first.</param>
internal sealed record PredictorDocument(Link Link, InputCoding Coding, double[] Design, MemberDocument[] Members)
{
    /// <summary>For a model that <see cref="Feature.Explorer"/> allows.</summary>
    public static PredictorDocument Of(Metamodel model, RunContext context)
    {
        Require.NoObstacle(model.Obstacle(Feature.Explorer));
        double[] design = model.Problem.Design.Coordinates;
        MemberDocument[] members = [.. model.Members.Select(member => MemberDocument.Of(member, design, context))];
        return new(model.Link, model.Coding, design, members);
    }
}

/// <summary>
/// One member's surface. With v a point's correlations with the design points followed by its trend terms, the latent mean is
/// Offset + Weights·v, and its MSE is Variance times 1 + Σᵢ ±(Whitening·v)ᵢ², with − for the design points and + for the terms.
/// </summary>
/// <param name="Link">From the latent scale to the mixture's.</param>
/// <param name="Share">Its weight in the mixture.</param>
/// <param name="Box">Inputs are first put in its unit cube.</param>
/// <param name="Bends">Each is then warped by its bend,</param>
/// <param name="Scales">and multiplied by its scale.</param>
/// <param name="Terms">
/// Each trend term's factors: an input that runs from −1 to 1 over the box, or 1 where the index is negative.
/// </param>
/// <param name="Offset">On the latent scale.</param>
/// <param name="Variance">τ².</param>
/// <param name="Weights">Of the design points, then of the terms.</param>
/// <param name="Whitening">A lower triangle, row after row.</param>
/// <param name="VirtualPoints">Those of a monotone member, which count as design points after the data's.</param>
internal sealed record MemberDocument(MemberLink Link, double Share, InputBox Box, double[] Bends, double[] Scales,
    (int First, int Second)[] Terms, double Offset, double Variance, double[] Weights, double[] Whitening, double[] VirtualPoints)
{
    /// <summary>Any exact solver's answers are the dense one's.</summary>
    public static MemberDocument Of(FittedMember member, double[] design, RunContext context)
    {
        (Problem problem, ParameterRow row) = (member.Posterior.Problem, member.Posterior.Row);
        KernelSum sum = member.Posterior.Sum ?? DenseSolver.Instance.Condition(problem, row, context).Sum!;
        double[] square = Solvers.Whitening.Rows(sum.Model.Whitening);
        double[] triangle = [.. square.Chunk(sum.Model.Whitening.Order).SelectMany((values, i) => values[..(i + 1)])];
        return new(member.Surface.Link, member.Surface.Weight, problem.Box, row.Bends, row.Scales, problem.Trend.Monomials!,
            sum.Model.Offset, sum.Model.Variance, sum.Model.Weights, triangle, problem.Design.Coordinates[design.Length..]);
    }
}
