using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>The inputs' space, divided by boundaries into parts that each hold a <typeparamref name="T"/>.</summary>
internal abstract record Tree<T>
{
    /// <summary>The low side's first.</summary>
    public T[] Leaves => Fold<T[]>(leaf => [leaf], (_, low, high) => [.. low, .. high]);

    /// <summary>Each before those within it.</summary>
    public Fork<T>[] Forks => this is Fork<T> fork ? [fork, .. fork.Low.Forks, .. fork.High.Forks] : [];

    /// <summary>Works from the leaves to the root, the low side first.</summary>
    public abstract TResult Fold<TResult>(Func<T, TResult> ofLeaf, Func<Boundary, TResult, TResult, TResult> ofFork);

    public Tree<TOther> Select<TOther>(Func<T, TOther> map) => Graft<TOther>(leaf => new Leaf<TOther>(map(leaf)));

    /// <summary>With a tree in place of each leaf.</summary>
    public Tree<TOther> Graft<TOther>(Func<T, Tree<TOther>> grow) =>
        Fold(grow, (boundary, low, high) => new Fork<TOther>(boundary, low, high));

    /// <summary>Each leaf, with those of some items that are more likely than not on its side of every boundary.</summary>
    public abstract Tree<(T Leaf, TItem[] Items)> Route<TItem>(TItem[] items, Func<TItem, double[]> pointOf);
}

internal sealed record Leaf<T>(T Value) : Tree<T>
{
    public override TResult Fold<TResult>(Func<T, TResult> ofLeaf, Func<Boundary, TResult, TResult, TResult> ofFork) =>
        ofLeaf(Value);

    public override Tree<(T Leaf, TItem[] Items)> Route<TItem>(TItem[] items, Func<TItem, double[]> pointOf) =>
        new Leaf<(T, TItem[])>((Value, items));
}

internal sealed record Fork<T>(Boundary Boundary, Tree<T> Low, Tree<T> High) : Tree<T>
{
    public override TResult Fold<TResult>(Func<T, TResult> ofLeaf, Func<Boundary, TResult, TResult, TResult> ofFork) =>
        ofFork(Boundary, Low.Fold(ofLeaf, ofFork), High.Fold(ofLeaf, ofFork));

    public override Tree<(T Leaf, TItem[] Items)> Route<TItem>(TItem[] items, Func<TItem, double[]> pointOf)
    {
        ILookup<bool, TItem> sides = items.ToLookup(item => Boundary.IsLow(pointOf(item)));
        return new Fork<(T, TItem[])>(Boundary, Low.Route([.. sides[true]], pointOf), High.Route([.. sides[false]], pointOf));
    }
}
