# The grid, spacing, range and flows are those of the ns-3 baseline. Each piece travels three hops
# east: it is pushed over two to its proxy, and pulled over the third.
version: 1
name: bench-1000
description: "Speed benchmark: 1,000 nodes and 100 pinned flows under the factory radio model"
duration: 1m
plant:
  grid: {rows: 25, cols: 40, dx: 10, dy: 10}
  range: 15
  proxies: [n3, n12, n21, n30, n43, n52, n61, n70, n83, n92, n101, n110, n123, n132, n141, n150, n163, n172,
            n181, n190, n203, n212, n221, n230, n243, n252, n261, n270, n283, n292, n301, n310, n323, n332,
            n341, n350, n363, n372, n381, n390, n403, n412, n421, n430, n443, n452, n461, n470, n483, n492,
            n501, n510, n523, n532, n541, n550, n563, n572, n581, n590, n603, n612, n621, n630, n643, n652,
            n661, n670, n683, n692, n701, n710, n723, n732, n741, n750, n763, n772, n781, n790, n803, n812,
            n821, n830, n843, n852, n861, n870, n883, n892, n901, n910, n923, n932, n941, n950, n963, n972,
            n981, n990]
radio: {model: factory}
flows:
  - {name: f1, source: n1, consumer: n4, rate: 4, proxy: n3, path: [n1, n2, n3, n4]}
  - {name: f2, source: n41, consumer: n44, rate: 4, proxy: n43, path: [n41, n42, n43, n44]}
  - {name: f3, source: n81, consumer: n84, rate: 4, proxy: n83, path: [n81, n82, n83, n84]}
  - {name: f4, source: n121, consumer: n124, rate: 4, proxy: n123, path: [n121, n122, n123, n124]}
  - {name: f5, source: n161, consumer: n164, rate: 4, proxy: n163, path: [n161, n162, n163, n164]}
  - {name: f6, source: n201, consumer: n204, rate: 4, proxy: n203, path: [n201, n202, n203, n204]}
  - {name: f7, source: n241, consumer: n244, rate: 4, proxy: n243, path: [n241, n242, n243, n244]}
  - {name: f8, source: n281, consumer: n284, rate: 4, proxy: n283, path: [n281, n282, n283, n284]}
  - {name: f9, source: n321, consumer: n324, rate: 4, proxy: n323, path: [n321, n322, n323, n324]}
  - {name: f10, source: n361, consumer: n364, rate: 4, proxy: n363, path: [n361, n362, n363, n364]}
  - {name: f11, source: n401, consumer: n404, rate: 4, proxy: n403, path: [n401, n402, n403, n404]}
  - {name: f12, source: n441, consumer: n444, rate: 4, proxy: n443, path: [n441, n442, n443, n444]}
  - {name: f13, source: n481, consumer: n484, rate: 4, proxy: n483, path: [n481, n482, n483, n484]}
  - {name: f14, source: n521, consumer: n524, rate: 4, proxy: n523, path: [n521, n522, n523, n524]}
  - {name: f15, source: n561, consumer: n564, rate: 4, proxy: n563, path: [n561, n562, n563, n564]}
  - {name: f16, source: n601, consumer: n604, rate: 4, proxy: n603, path: [n601, n602, n603, n604]}
  - {name: f17, source: n641, consumer: n644, rate: 4, proxy: n643, path: [n641, n642, n643, n644]}
  - {name: f18, source: n681, consumer: n684, rate: 4, proxy: n683, path: [n681, n682, n683, n684]}
  - {name: f19, source: n721, consumer: n724, rate: 4, proxy: n723, path: [n721, n722, n723, n724]}
  - {name: f20, source: n761, consumer: n764, rate: 4, proxy: n763, path: [n761, n762, n763, n764]}
  - {name: f21, source: n801, consumer: n804, rate: 4, proxy: n803, path: [n801, n802, n803, n804]}
  - {name: f22, source: n841, consumer: n844, rate: 4, proxy: n843, path: [n841, n842, n843, n844]}
  - {name: f23, source: n881, consumer: n884, rate: 4, proxy: n883, path: [n881, n882, n883, n884]}
  - {name: f24, source: n921, consumer: n924, rate: 4, proxy: n923, path: [n921, n922, n923, n924]}
  - {name: f25, source: n961, consumer: n964, rate: 4, proxy: n963, path: [n961, n962, n963, n964]}
  - {name: f26, source: n10, consumer: n13, rate: 4, proxy: n12, path: [n10, n11, n12, n13]}
  - {name: f27, source: n50, consumer: n53, rate: 4, proxy: n52, path: [n50, n51, n52, n53]}
  - {name: f28, source: n90, consumer: n93, rate: 4, proxy: n92, path: [n90, n91, n92, n93]}
  - {name: f29, source: n130, consumer: n133, rate: 4, proxy: n132, path: [n130, n131, n132, n133]}
  - {name: f30, source: n170, consumer: n173, rate: 4, proxy: n172, path: [n170, n171, n172, n173]}
  - {name: f31, source: n210, consumer: n213, rate: 4, proxy: n212, path: [n210, n211, n212, n213]}
  - {name: f32, source: n250, consumer: n253, rate: 4, proxy: n252, path: [n250, n251, n252, n253]}
  - {name: f33, source: n290, consumer: n293, rate: 4, proxy: n292, path: [n290, n291, n292, n293]}
  - {name: f34, source: n330, consumer: n333, rate: 4, proxy: n332, path: [n330, n331, n332, n333]}
  - {name: f35, source: n370, consumer: n373, rate: 4, proxy: n372, path: [n370, n371, n372, n373]}
  - {name: f36, source: n410, consumer: n413, rate: 4, proxy: n412, path: [n410, n411, n412, n413]}
  - {name: f37, source: n450, consumer: n453, rate: 4, proxy: n452, path: [n450, n451, n452, n453]}
  - {name: f38, source: n490, consumer: n493, rate: 4, proxy: n492, path: [n490, n491, n492, n493]}
  - {name: f39, source: n530, consumer: n533, rate: 4, proxy: n532, path: [n530, n531, n532, n533]}
  - {name: f40, source: n570, consumer: n573, rate: 4, proxy: n572, path: [n570, n571, n572, n573]}
  - {name: f41, source: n610, consumer: n613, rate: 4, proxy: n612, path: [n610, n611, n612, n613]}
  - {name: f42, source: n650, consumer: n653, rate: 4, proxy: n652, path: [n650, n651, n652, n653]}
  - {name: f43, source: n690, consumer: n693, rate: 4, proxy: n692, path: [n690, n691, n692, n693]}
  - {name: f44, source: n730, consumer: n733, rate: 4, proxy: n732, path: [n730, n731, n732, n733]}
  - {name: f45, source: n770, consumer: n773, rate: 4, proxy: n772, path: [n770, n771, n772, n773]}
  - {name: f46, source: n810, consumer: n813, rate: 4, proxy: n812, path: [n810, n811, n812, n813]}
  - {name: f47, source: n850, consumer: n853, rate: 4, proxy: n852, path: [n850, n851, n852, n853]}
  - {name: f48, source: n890, consumer: n893, rate: 4, proxy: n892, path: [n890, n891, n892, n893]}
  - {name: f49, source: n930, consumer: n933, rate: 4, proxy: n932, path: [n930, n931, n932, n933]}
  - {name: f50, source: n970, consumer: n973, rate: 4, proxy: n972, path: [n970, n971, n972, n973]}
  - {name: f51, source: n19, consumer: n22, rate: 4, proxy: n21, path: [n19, n20, n21, n22]}
  - {name: f52, source: n59, consumer: n62, rate: 4, proxy: n61, path: [n59, n60, n61, n62]}
  - {name: f53, source: n99, consumer: n102, rate: 4, proxy: n101, path: [n99, n100, n101, n102]}
  - {name: f54, source: n139, consumer: n142, rate: 4, proxy: n141, path: [n139, n140, n141, n142]}
  - {name: f55, source: n179, consumer: n182, rate: 4, proxy: n181, path: [n179, n180, n181, n182]}
  - {name: f56, source: n219, consumer: n222, rate: 4, proxy: n221, path: [n219, n220, n221, n222]}
  - {name: f57, source: n259, consumer: n262, rate: 4, proxy: n261, path: [n259, n260, n261, n262]}
  - {name: f58, source: n299, consumer: n302, rate: 4, proxy: n301, path: [n299, n300, n301, n302]}
  - {name: f59, source: n339, consumer: n342, rate: 4, proxy: n341, path: [n339, n340, n341, n342]}
  - {name: f60, source: n379, consumer: n382, rate: 4, proxy: n381, path: [n379, n380, n381, n382]}
  - {name: f61, source: n419, consumer: n422, rate: 4, proxy: n421, path: [n419, n420, n421, n422]}
  - {name: f62, source: n459, consumer: n462, rate: 4, proxy: n461, path: [n459, n460, n461, n462]}
  - {name: f63, source: n499, consumer: n502, rate: 4, proxy: n501, path: [n499, n500, n501, n502]}
  - {name: f64, source: n539, consumer: n542, rate: 4, proxy: n541, path: [n539, n540, n541, n542]}
  - {name: f65, source: n579, consumer: n582, rate: 4, proxy: n581, path: [n579, n580, n581, n582]}
  - {name: f66, source: n619, consumer: n622, rate: 4, proxy: n621, path: [n619, n620, n621, n622]}
  - {name: f67, source: n659, consumer: n662, rate: 4, proxy: n661, path: [n659, n660, n661, n662]}
  - {name: f68, source: n699, consumer: n702, rate: 4, proxy: n701, path: [n699, n700, n701, n702]}
  - {name: f69, source: n739, consumer: n742, rate: 4, proxy: n741, path: [n739, n740, n741, n742]}
  - {name: f70, source: n779, consumer: n782, rate: 4, proxy: n781, path: [n779, n780, n781, n782]}
  - {name: f71, source: n819, consumer: n822, rate: 4, proxy: n821, path: [n819, n820, n821, n822]}
  - {name: f72, source: n859, consumer: n862, rate: 4, proxy: n861, path: [n859, n860, n861, n862]}
  - {name: f73, source: n899, consumer: n902, rate: 4, proxy: n901, path: [n899, n900, n901, n902]}
  - {name: f74, source: n939, consumer: n942, rate: 4, proxy: n941, path: [n939, n940, n941, n942]}
  - {name: f75, source: n979, consumer: n982, rate: 4, proxy: n981, path: [n979, n980, n981, n982]}
  - {name: f76, source: n28, consumer: n31, rate: 4, proxy: n30, path: [n28, n29, n30, n31]}
  - {name: f77, source: n68, consumer: n71, rate: 4, proxy: n70, path: [n68, n69, n70, n71]}
  - {name: f78, source: n108, consumer: n111, rate: 4, proxy: n110, path: [n108, n109, n110, n111]}
  - {name: f79, source: n148, consumer: n151, rate: 4, proxy: n150, path: [n148, n149, n150, n151]}
  - {name: f80, source: n188, consumer: n191, rate: 4, proxy: n190, path: [n188, n189, n190, n191]}
  - {name: f81, source: n228, consumer: n231, rate: 4, proxy: n230, path: [n228, n229, n230, n231]}
  - {name: f82, source: n268, consumer: n271, rate: 4, proxy: n270, path: [n268, n269, n270, n271]}
  - {name: f83, source: n308, consumer: n311, rate: 4, proxy: n310, path: [n308, n309, n310, n311]}
  - {name: f84, source: n348, consumer: n351, rate: 4, proxy: n350, path: [n348, n349, n350, n351]}
  - {name: f85, source: n388, consumer: n391, rate: 4, proxy: n390, path: [n388, n389, n390, n391]}
  - {name: f86, source: n428, consumer: n431, rate: 4, proxy: n430, path: [n428, n429, n430, n431]}
  - {name: f87, source: n468, consumer: n471, rate: 4, proxy: n470, path: [n468, n469, n470, n471]}
  - {name: f88, source: n508, consumer: n511, rate: 4, proxy: n510, path: [n508, n509, n510, n511]}
  - {name: f89, source: n548, consumer: n551, rate: 4, proxy: n550, path: [n548, n549, n550, n551]}
  - {name: f90, source: n588, consumer: n591, rate: 4, proxy: n590, path: [n588, n589, n590, n591]}
  - {name: f91, source: n628, consumer: n631, rate: 4, proxy: n630, path: [n628, n629, n630, n631]}
  - {name: f92, source: n668, consumer: n671, rate: 4, proxy: n670, path: [n668, n669, n670, n671]}
  - {name: f93, source: n708, consumer: n711, rate: 4, proxy: n710, path: [n708, n709, n710, n711]}
  - {name: f94, source: n748, consumer: n751, rate: 4, proxy: n750, path: [n748, n749, n750, n751]}
  - {name: f95, source: n788, consumer: n791, rate: 4, proxy: n790, path: [n788, n789, n790, n791]}
  - {name: f96, source: n828, consumer: n831, rate: 4, proxy: n830, path: [n828, n829, n830, n831]}
  - {name: f97, source: n868, consumer: n871, rate: 4, proxy: n870, path: [n868, n869, n870, n871]}
  - {name: f98, source: n908, consumer: n911, rate: 4, proxy: n910, path: [n908, n909, n910, n911]}
  - {name: f99, source: n948, consumer: n951, rate: 4, proxy: n950, path: [n948, n949, n950, n951]}
  - {name: f100, source: n988, consumer: n991, rate: 4, proxy: n990, path: [n988, n989, n990, n991]}
