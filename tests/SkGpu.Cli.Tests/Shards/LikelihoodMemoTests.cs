using System.Reflection;
using SkGpu.Cli.Shards;
using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;

namespace SkGpu.Cli.Tests.Shards;

public sealed class LikelihoodMemoTests
{
    [Fact]
    public void An_equal_problem_is_remembered_and_one_that_differs_in_any_field_is_not()
    {
        var problem = new LikelihoodProblem
        {
            Family = Family.Gaussian,
            Inputs = 2,
            Coordinates = [0, 0.5, 1, 0.2],
            Noise = [0.1, 0.2],
            NoiseCovariance = [0.1, 0.01, 0.01, 0.2],
            TrendAndResponse = [1, 1, 0.3, -0.4],
        };
        var memo = new LikelihoodMemo();
        void Ask(LikelihoodProblem asked) => memo.Evaluate(ComputeDevice.Default.Backend, asked,
            [.. Enumerable.Repeat(1.0, asked.ParameterCount)], new LikelihoodTerms[1], default);
        Ask(problem);
        Ask(problem with { Noise = [0.1, 0.2] });
        Assert.Equal(1, memo.Computed);

        const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        foreach (FieldInfo field in typeof(LikelihoodProblem).GetFields(Any))
        {
            LikelihoodProblem changed = problem with { };
            field.SetValue(changed, Changed(field.GetValue(problem)));
            long before = memo.Computed;
            Ask(changed);
            Assert.True(memo.Computed == before + 1, field.Name);
        }
    }

    private static object Changed(object value) => value switch
    {
        double[] numbers => (double[])[.. numbers[..^1], Math.BitIncrement(numbers[^1])],
        bool flag => !flag,
        int count => count - 1,
        Family => Family.Exponential,
        _ => throw new InvalidOperationException($"This test cannot change {value}."),
    };
}
