// A 2 x 1 x 1 box of hexahedra and prisms under tetrahedra, joined by pyramids.
Point(1) = {0, 0, 0, 2}; Point(2) = {1, 0, 0, 2}; Point(3) = {2, 0, 0, 2};
Point(4) = {2, 1, 0, 2}; Point(5) = {1, 1, 0, 2}; Point(6) = {0, 1, 0, 2};
For k In {1:6}
  Line(k) = {k, k % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -7}; Plane Surface(2) = {2};
Transfinite Surface{1, 2}; Recombine Surface{1};
low[] = Extrude {0, 0, 0.25} { Surface{1, 2}; Layers{1}; Recombine; };
high[] = Extrude {0, 0, 0.75} { Surface{low[0], low[6]}; };
outside[] = Abs(CombinedBoundary { Volume{:}; });
outside[] -= {1, 2};
Physical Surface("floor") = {1, 2};
Physical Surface("far field") = {outside[]};
Physical Volume("air") = Volume{:};
Physical Volume("air again") = Volume{:};
